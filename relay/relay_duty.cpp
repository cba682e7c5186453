#include "relay/relay_duty.hpp"

#include <algorithm>

namespace talkaround::relay {
namespace {

// Longer than a listener takes to prove a new path and deactivate the old.
constexpr int leaving_frames = 20;
constexpr int starving_frames = 3;

// What speaks against a slot. Spoiling it for a relay costs double, as others hang on that one.
constexpr double cost_of_spoiling = 5;
constexpr double cost_of_disturbing = 1.5;
constexpr double cost_of_sharing = 1;
constexpr double cost_of_waiting_a_frame = 0.6;

// From here on, the talker's main slot is far enough away to be used again.
constexpr int least_hops_for_main_slot = 3;

// A move can cost a frame downstream, so it has to gain more than a frame of delay is worth.
constexpr double least_gain = 0.7;
constexpr double chance_of_moving = 0.35;

// Where every slot does harm, a move that gains nothing may let another relay find a way out.
constexpr double chance_of_shuffling = 0.15;

}  // namespace

void RelayDuty::serve(Instant now, NodeId listener, mac::SlotMask busy_slots) {
  slot_ = slot();
  listeners_[listener] = {now, busy_slots};
}

bool RelayDuty::is_starving(NodeId listener) const {
  const auto found = listeners_.find(listener);
  return found != listeners_.end() && found->second.unconfirmed_frames >= starving_frames;
}

void RelayDuty::handle_other_route(NodeId listener) {
  const auto found = listeners_.find(listener);
  // One that has just asked names its old route until the new one carries speech.
  if (found != listeners_.end() && found->second.unconfirmed_frames >= starving_frames) {
    found->second.frames_since_leaving = found->second.frames_since_leaving.value_or(0);
  }
}

void RelayDuty::count_frame() {
  for (auto& [id, listener] : listeners_) {
    ++listener.unconfirmed_frames;
    if (listener.frames_since_leaving) {
      ++*listener.frames_since_leaving;
    }
  }
}

void RelayDuty::drop_expired(Instant now, double crowding) {
  std::erase_if(listeners_, [&](const auto& entry) {
    const Listener& listener = entry.second;
    return now - listener.confirmed >= settings_.lifetime ||
           listener.frames_since_leaving > leaving_frames ||
           listener.unconfirmed_frames >
               settings_.missed_confirmations * confirmation_interval_frames * crowding;
  });
}

double RelayDuty::cost_of(int slot, const Situation& situation) const {
  const Neighbourhood::Table& neighbours = situation.around.all();
  const auto spoiling = [&](NodeId id) {
    return cost_of_spoiling * (neighbours.contains(id) && neighbours.at(id).sending_slot ? 2 : 1);
  };
  double cost =
      slot < situation.heard_slot + settings_.turnaround_slots ? cost_of_waiting_a_frame : 0;
  for (const auto& [id, listener] : listeners_) {
    cost += counts(id) && (listener.busy_slots & mac::mask_of(slot)) != 0 ? spoiling(id) : 0;
  }
  for (const auto& [id, neighbour] : neighbours) {
    if (situation.now >= neighbour.known_until) {
      continue;
    }
    const bool is_reported =
        slot == slot_ && slot != mac::main_slot && neighbour.shared_slot == slot;
    cost += neighbour.sending_slot == slot || is_reported ? cost_of_sharing : 0;
    if (neighbour.heard_slot == slot && !counts(id)) {
      // Of the slot in use, the neighbour has said whether it is spoilt. Of another, one must
      // guess.
      const bool is_strong = neighbour.link_margin_db > neighbour.own_value_db - capture_db;
      cost += is_strong && (neighbour.is_disturbed || slot != slot_) ? spoiling(id)
                                                                     : cost_of_disturbing;
    }
  }
  return cost;
}

void RelayDuty::review_slot(const Situation& situation, bool must_move, Random& random) {
  const auto is_usable = [&](int slot) {
    return slot != situation.heard_slot &&
           (slot != mac::main_slot || situation.hops >= least_hops_for_main_slot);
  };
  std::vector<std::pair<double, int>> others;
  for (int slot = 0; is_active() && slot <= frame_.relay_slots; ++slot) {
    if (slot != slot_ && is_usable(slot)) {
      others.emplace_back(cost_of(slot, situation) + random.uniform(0, 0.1), slot);
    }
  }
  if (others.empty()) {
    return;
  }
  const auto [best_cost, best] = std::ranges::min(others);
  double chance = 1;
  if (slot_ && is_usable(*slot_)) {
    const double cost = cost_of(*slot_, situation);
    if (must_move || best_cost + least_gain < cost) {
      chance = chance_of_moving * (must_move ? 2 : 1);
    } else {
      chance =
          cost >= cost_of_spoiling && best_cost < cost + cost_of_spoiling ? chance_of_shuffling : 0;
    }
  }
  if (random.uniform(0, 1) < chance) {
    slot_ = best;
  }
}

bool RelayDuty::counts(NodeId listener) const {
  const auto found = listeners_.find(listener);
  return found != listeners_.end() && !found->second.frames_since_leaving;
}

int RelayDuty::quantity() const {
  return static_cast<int>(
      std::ranges::count_if(listeners_, [this](const auto& each) { return counts(each.first); }));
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
