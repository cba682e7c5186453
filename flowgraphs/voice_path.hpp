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

/// Plays whichever spurt's frames it is given, until they stop coming. When a talker begins
/// again after a race, it goes back to the first frame that it missed.
class Listening {
 public:
  Listening(const voice::CodecMode& codec, mac::FrameShape frame) : codec_(codec), frame_(frame) {}

  void handle_frame(Instant now, ArrivedSpeech speech) {
    const bool is_same = playout_ && speech.source.spurt == source_.spurt;
    if (is_same && speech.source.take < source_.take) {
      return;
    }
    if (!is_same && playout_) {
      // A late copy of a spurt that is over must not cut into the next.
      if (speech.source.spurt == finished_ && now < finished_until_) {
        return;
      }
      finished_ = has_last_frame_ ? source_.spurt : mac::SpurtId();
      finished_until_ = now + frame_.call_timeout();
    }
    has_last_frame_ = speech.frame.is_last || (is_same && has_last_frame_);
    if (!is_same || speech.source.take > source_.take) {
      playout_.emplace(codec_, 1 << mac::frame_number_bits);
      first_unheard_ = is_same ? first_unheard_ : 0;
      resumes_at_ = first_unheard_;
    }
    source_ = speech.source;
    last_arrival_ = now;
    if (speech.frame.number < resumes_at_) {
      return;
    }
    resumes_at_ = 0;
    playout_->handle_frame(now, std::move(speech.frame));
  }

  std::optional<voice::PlayedFrame> poll_frame(Instant now) {
    std::optional<voice::PlayedFrame> frame = playout_ ? playout_->poll_frame(now) : std::nullopt;
    if (frame && !frame->is_concealed && frame->number == first_unheard_) {
      ++first_unheard_;
    }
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
  bool has_last_frame_ = false;
  mac::SpurtId finished_;
  Instant finished_until_{};
  int first_unheard_ = 0;
  int resumes_at_ = 0;
};

struct Talking {
  mac::SpurtId spurt;
  voice::Capture capture;
  /// The floor may still have some of it to send.
  bool has_spoken_all = false;
};

}  // namespace talkaround::flowgraphs
