#pragma once

#include "floor/spurt_numbers.hpp"
#include "floor/timers.hpp"

namespace talkaround::floor {

/// Numbers a node's spurts and frames, for a floor that marks nothing in them but the last.
class OwnSpeech {
 public:
  OwnSpeech(NodeId self, mac::FrameShape frame, Random& random)
      : frame_(frame), numbers_(random), spurt_{self, numbers_.take({})} {}

  void begin(const Intent& intent) {
    spurt_.number = numbers_.take(intent);
    intent_ = intent;
    next_calling_ = {};
  }

  /// The first reason holds. After a release the microphone says which frame is the last, and
  /// otherwise it is the next.
  void stop(Ending reason) { ending_ = ending_.value_or(reason); }

  void end() {
    intent_.reset();
    ending_.reset();
    next_frame_ = 0;
  }

  mac::Voice frame_of(Bytes speech, bool is_last) {
    const int number = next_frame_;
    next_frame_ = (next_frame_ + 1) % (1 << mac::frame_number_bits);
    return {.spurt = spurt_,
            .frame = number,
            .priority = intent_->priority,
            .is_last = is_last || ending_.value_or(Ending::release) != Ending::release,
            .speech = std::move(speech),
            .is_permanent = intent_->is_permanent,
            .is_individual = intent_->callee != NodeId::none};
  }

  /// When an individual call is due to name its callee.
  std::optional<mac::Calling> poll_calling(Instant now) {
    if (!intent_ || intent_->callee == NodeId::none || now < next_calling_) {
      return std::nullopt;
    }
    next_calling_ = now + rule_of(Timer::calling).length(frame_);
    return mac::Calling{spurt_, intent_->callee};
  }

  /// The present one, or else the last.
  mac::SpurtId spurt() const { return spurt_; }
  /// Set from `begin` to `end`.
  const std::optional<Intent>& intent() const { return intent_; }
  bool is_on() const { return intent_.has_value(); }
  std::optional<Ending> ending() const { return ending_; }
  int next_frame() const { return next_frame_; }

  StateChanged state() const {
    return {ending_ ? State::finishing : State::talking, spurt_.origin,
            is_emergency(intent_->priority)};
  }

 private:
  mac::FrameShape frame_;
  SpurtNumbers numbers_;
  mac::SpurtId spurt_;
  std::optional<Intent> intent_;
  std::optional<Ending> ending_;
  int next_frame_ = 0;
  Instant next_calling_{};
};

}  // namespace talkaround::floor
