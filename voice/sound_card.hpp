#pragma once

#include "voice/live_audio.hpp"

namespace talkaround::voice {

/// Through PortAudio. `name` is part of the device's name, or empty for the default device. The
/// card may run at any rate and with any number of channels.
std::unique_ptr<LiveMicrophone> open_card_microphone(const std::string& name, int rate_hz,
                                                     const NoticeHandler& on_notice);
std::unique_ptr<LiveSpeaker> open_card_speaker(const std::string& name, int rate_hz,
                                               const NoticeHandler& on_notice);

}  // namespace talkaround::voice
