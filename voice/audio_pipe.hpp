#pragma once

#include "voice/live_audio.hpp"

namespace talkaround::voice {

/// `name` is a named pipe, or "-" for a standard stream. The other end may come and go.
std::unique_ptr<LiveMicrophone> open_pipe_microphone(const std::string& name, int rate_hz,
                                                     const NoticeHandler& on_notice);
std::unique_ptr<LiveSpeaker> open_pipe_speaker(const std::string& name,
                                               const NoticeHandler& on_notice);

}  // namespace talkaround::voice
