#pragma once

#include <optional>
#include <vector>

#include "mac/format/messages.hpp"

namespace talkaround::mac {

struct Slot {
  /// From the start of the frame to the start of the burst's ramp.
  Duration offset;
  Duration burst_duration;
  /// None in a signalling slot.
  std::optional<int> voice_slot;
};

/// Where the slots lie. Signalling slots sit between the voice slots, which gives a relay the time
/// to forward within the same frame. The time left over is shared out as guards.
class FrameLayout {
 public:
  FrameLayout(FrameShape shape, Duration voice_burst, Duration signalling_burst);

  const FrameShape& shape() const { return shape_; }
  const std::vector<Slot>& slots() const { return slots_; }

  /// A voice slot's place among all the slots.
  int index_of_voice_slot(int voice_slot) const;

  Duration offset_of_voice_slot(int voice_slot) const {
    return slots_[index_of_voice_slot(voice_slot)].offset;
  }
  /// How far apart two times lie within a frame, whichever frames they are in.
  Duration distance(Instant first, Instant second) const {
    const Duration apart = std::chrono::abs(first - second) % shape_.duration;
    return std::min(apart, shape_.duration - apart);
  }
  Duration voice_burst() const { return slots_.front().burst_duration; }

  /// The voice slot that this slot is, or that it follows.
  int voice_slot_before(int slot) const;
  /// Where copies of this step go: in its voice slot, or in the signalling slot just after.
  int slot_of_step(int step, bool is_voice) const {
    return index_of_voice_slot(shape_.voice_slot_of_step(step)) + (is_voice ? 0 : 1);
  }
  /// From the start of the original's frame to that of its copies of this step.
  Duration delay_of_step(int step, bool is_voice = true) const {
    return step / (1 + shape_.relay_slots) * shape_.duration +
           slots_[slot_of_step(step, is_voice)].offset;
  }

 private:
  FrameShape shape_;
  std::vector<Slot> slots_;
};

}  // namespace talkaround::mac
