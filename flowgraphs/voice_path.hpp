#pragma once

#include "flowgraphs/node_event.hpp"
#include "voice/capture.hpp"
#include "voice/playout.hpp"

namespace talkaround::flowgraphs {

/// Speech that belongs on the speaker.
struct ArrivedSpeech {
  SpeechSource source;
  voice::ArrivedFrame frame;
};

/// Plays whichever spurt's frames it is given, until they stop coming.
class Listening {
 public:
  Listening(const voice::CodecMode& codec, mac::FrameShape frame) : codec_(codec), frame_(frame) {}

  void handle_frame(Instant now, ArrivedSpeech speech) {
    if (!playout_ || speech.source.spurt != source_.spurt) {
      playout_.emplace(codec_, 1 << mac::frame_number_bits);
    }
    // A last frame has no room for the mark of an emergency.
    if (speech.source.spurt == source_.spurt && speech.frame.is_last) {
      speech.source.priority = source_.priority;
    }
    source_ = speech.source;
    last_arrival_ = now;
    playout_->handle_frame(now, std::move(speech.frame));
  }

  std::optional<voice::PlayedFrame> poll_frame(Instant now) {
    std::optional<voice::PlayedFrame> frame = playout_ ? playout_->poll_frame(now) : std::nullopt;
    if (!frame && now >= last_arrival_ + frame_.call_timeout()) {
      playout_.reset();
    }
    return frame;
  }

  std::optional<Instant> poll_deadline() const {
    return playout_ ? earliest(playout_->poll_deadline(), last_arrival_ + frame_.call_timeout())
                    : std::nullopt;
  }

  /// As of the latest frame to arrive.
  const SpeechSource& source() const { return source_; }

 private:
  const voice::CodecMode& codec_;
  mac::FrameShape frame_;
  std::optional<voice::Playout> playout_;
  SpeechSource source_;
  Instant last_arrival_{};
};

struct Talking {
  mac::SpurtId spurt;
  voice::Capture capture;
};

}  // namespace talkaround::flowgraphs
