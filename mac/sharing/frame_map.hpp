#pragma once

#include <array>
#include <bitset>

#include "mac/frame/frame_layout.hpp"

namespace talkaround::mac {

/// Where in a frame others send, and so where a call of this node's group had best lie. A cost is
/// about the share of its frames that the call, or theirs, would lose.
class FrameMap {
 public:
  enum class Use { speech, signalling, likely };

  /// The layout is that of direct mode, and must outlive the map.
  explicit FrameMap(const FrameLayout& layout) : layout_(layout) {}

  /// `weight` is the share of frames in which it is there. Those of what was heard add up.
  void mark(Use use, Instant start, Duration length, double weight);
  /// A frame that starts here fits exactly between the others' slots.
  void propose(Instant frame_start);
  /// Whether the others' frames have not been said to start here before.
  bool note_frame(Instant frame_start);

  /// `heard_slot` is the voice slot in which this node takes the call.
  double cost_of(Instant frame_start, int heard_slot) const;
  bool is_free_of_speech(Instant voice_slot_start) const;
  /// The same, and one more call would leave the signalling of them all enough of the frame.
  bool has_room_at(Instant voice_slot_start) const;
  Instant best_start(int heard_slot) const;
  /// The slots that fall on the others' speech. Bit n is slot n.
  unsigned spoilt_slots(Instant frame_start) const;

 private:
  static constexpr int bins = 500;

  int bin_of(Instant time) const;
  std::pair<int, int> inner_bins(Instant start, Duration length) const;
  double peak(Use use, Instant start, Duration length) const;

  const FrameLayout& layout_;
  std::array<std::array<float, bins>, 3> weights_{};
  std::vector<Instant> proposed_;
  std::bitset<bins> frame_starts_;
};

}  // namespace talkaround::mac
