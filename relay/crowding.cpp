#include "relay/crowding.hpp"

#include <algorithm>
#include <utility>

namespace talkaround::relay {
namespace {

constexpr double window_slots = 36;

// Shares of the slots in which something is heard. A group within one hop cannot reach the first,
// however busy, unless near senders drown far ones. In a crowd, the other two leave most slots free
// for the floor's messages.
constexpr double jammed_share = 0.55;
constexpr double busy_share = 0.1;
constexpr double quiet_share = 0.03;

constexpr int least_crowd = 24;
constexpr double rise = 3;
constexpr double fall = 0.9;
// The neighbours together must still send the talker an Ack every few frames.
constexpr double most_factor_a_neighbour = 0.5;

}  // namespace

Crowding::Crowding(mac::FrameShape frame)
    : window_(frame.frames(window_slots / frame.signalling_slots)) {}

void Crowding::handle_heard(Instant now, bool is_signalling, int neighbours) {
  if (now >= window_end_) {
    const double share = std::exchange(heard_, 0) / window_slots;
    const bool is_crowd = factor_ > 1 && neighbours > uncrowded_neighbours;
    if (neighbours >= least_crowd && share > (is_crowd ? busy_share : jammed_share)) {
      factor_ *= rise;
    } else if (!is_crowd || share < quiet_share) {
      factor_ *= fall;
    }
    factor_ = std::max(1.0, std::min(factor_, most_factor_a_neighbour * neighbours));
    window_end_ = now + window_;
  }
  heard_ += is_signalling ? 1 : 0;
}

}  // namespace talkaround::relay
