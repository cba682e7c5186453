#pragma once

#include <deque>

#include "mac/sharing/frame_map.hpp"

namespace talkaround::mac {

/// The latest bursts on the frequency, as far as their headers show them. It needs no key.
class Occupancy {
 public:
  struct Burst {
    Instant start;
    bool is_voice;
    int slot;
    /// The node's own group whose direct-mode traffic it is, if any.
    std::optional<int> group;
    bool is_copy = false;
  };

  Occupancy(FrameLayout direct, FrameLayout cell)
      : direct_(std::move(direct)), cell_(std::move(cell)) {}

  void handle_burst(const Burst& burst);

  // Each leaves out the group's own bursts.
  bool has_others(Instant now, int group) const;
  bool has_direct_others(Instant now, int group) const;
  /// Whether their speech is being relayed.
  bool has_others_copies(Instant now, int group) const;
  FrameMap map_for(Instant now, int group) const;

 private:
  bool counts(const Burst& burst, Instant now, int group) const;
  void mark_direct_frame(FrameMap& map, Instant frame_start) const;
  void mark_cell_frame(FrameMap& map, Instant frame_start) const;

  FrameLayout direct_;
  FrameLayout cell_;
  std::deque<Burst> bursts_;
};

}  // namespace talkaround::mac
