#pragma once

#include <algorithm>

#include "core/time.hpp"

namespace talkaround::mac {

inline constexpr int frame_number_bits = 10;
inline constexpr int call_timeout_frames = 6;
inline constexpr Duration least_call_timeout = 400ms;

/// What the protocols above the MAC know of its frame. In a cell, all voice slots are alike.
struct FrameShape {
  Duration duration;
  int relay_slots;
  int signalling_slots;

  constexpr Duration frames(double count) const {
    return std::chrono::duration_cast<Duration>(count * duration);
  }

  constexpr int voice_slot_of_step(int step) const { return step % (1 + relay_slots); }

  /// Speech that has been missing this long has stopped, and is not just unlucky.
  constexpr Duration speech_timeout() const { return frames(3.25); }

  /// A spurt that leaves no trace for this long is over, although its release was not heard.
  constexpr Duration call_timeout() const {
    return std::max(least_call_timeout, call_timeout_frames * duration);
  }
};

/// Whether a frame comes after another, if there is one. Their numbers wrap, so the other must be
/// recent: `NewestFrame` sees to that.
inline bool is_newer_frame(int frame, std::optional<int> other) {
  return !other || std::remainder(frame - *other, 1 << frame_number_bits) > 0;
}

/// The newest frame of a spurt so far. It is forgotten long before its number could come round.
class NewestFrame {
 public:
  std::optional<int> at(Instant now) const {
    return now < until_ ? std::optional(frame_) : std::nullopt;
  }

  /// Returns whether the frame is newer, and so takes its place.
  bool advance(Instant now, int frame) {
    if (!is_newer_frame(frame, at(now))) {
      return false;
    }
    frame_ = frame;
    until_ = now + memory;
    return true;
  }

 private:
  static constexpr Duration memory = 5s;

  int frame_ = 0;
  Instant until_{};
};

}  // namespace talkaround::mac
