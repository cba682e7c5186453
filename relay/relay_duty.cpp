#include "relay/relay_duty.hpp"

namespace talkaround::relay {
namespace {

constexpr int missed_confirmations = 10;

// A listener that has just asked names its old route until the new one carries speech.
constexpr int switching_frames = 3;

}  // namespace

void RelayDuty::serve(Instant now, NodeId listener, unsigned slots_to_leave,
                      unsigned slots_to_avoid, Random& random) {
  const bool needs_slot = listeners_.empty() || (slots_to_leave >> slot_ & 1) != 0;
  listeners_[listener] = {now};
  if (!needs_slot) {
    return;
  }
  // At random, because two relays that were asked at once know nothing of each other.
  for (const unsigned taken : {slots_to_leave | slots_to_avoid, slots_to_leave, 0U}) {
    std::vector<int> free_slots;
    for (int slot = 1; slot <= frame_.relay_slots; ++slot) {
      if ((taken >> slot & 1) == 0) {
        free_slots.push_back(slot);
      }
    }
    if (!free_slots.empty()) {
      slot_ = free_slots[random.integer(0, static_cast<int>(free_slots.size()) - 1)];
      return;
    }
  }
}

void RelayDuty::handle_other_route(Instant now, NodeId listener) {
  const auto found = listeners_.find(listener);
  if (found != listeners_.end() &&
      now - found->second.confirmed > switching_frames * frame_.duration) {
    listeners_.erase(found);
  }
}

void RelayDuty::count_frame() {
  for (auto& [id, listener] : listeners_) {
    ++listener.unconfirmed_frames;
  }
}

void RelayDuty::drop_expired(Instant now, Duration ack_interval) {
  std::erase_if(listeners_, [&](const auto& entry) {
    return now - entry.second.confirmed >= route_lifetime ||
           entry.second.unconfirmed_frames * frame_.duration > missed_confirmations * ack_interval;
  });
}

std::vector<NodeId> RelayDuty::listeners() const {
  std::vector<NodeId> ids;
  ids.reserve(listeners_.size());
  for (const auto& [id, listener] : listeners_) {
    ids.push_back(id);
  }
  return ids;
}

}  // namespace talkaround::relay
