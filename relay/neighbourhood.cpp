#include "relay/neighbourhood.hpp"

#include <algorithm>
#include <vector>

namespace talkaround::relay {
namespace {

// Three Acks at the rate of a crowd of sixty.
constexpr double known_frames = 60;
// Two Acks of a relay can be lost in a row.
constexpr double heard_frames = 3.5 * confirmation_interval_frames;

// A crowd offers far more ways to a talker than are worth weighing twice a frame.
constexpr std::size_t most_neighbours = 64;

}  // namespace

// A full table weighs each newcomer against one entry, in turn, and so tends to hold the best.
bool Neighbourhood::finds_room(Instant now, const mac::Ack& ack, double value_db, NodeId in_use) {
  if (neighbours_.size() < most_neighbours) {
    return true;
  }
  const auto rival = neighbours_.nth(newcomers_++ % neighbours_.size());
  const auto& [id, old] = *rival;
  const bool is_better =
      now >= old.known_until ||
      std::tuple(ack.quantity > 0, -(ack.hops + 1), value_db) >
          std::tuple(old.sending_slot.has_value(), -old.path.hops, old.path.value_db);
  if (!is_better || id == in_use || id == ack.spurt.origin) {
    return false;
  }
  neighbours_.erase(rival);
  return true;
}

Neighbour& Neighbourhood::update(Instant now, NodeId sender, int hops, double value_db) {
  Neighbour& neighbour = neighbours_[sender];
  if (now >= neighbour.known_until) {
    neighbour.recent_values_db = {};
  }
  neighbour.known_until = now + frame_.frames(known_frames * links_.crowding());
  neighbour.heard_until = now + frame_.frames(heard_frames * links_.crowding());
  neighbour.path.sender = sender;
  neighbour.path.hops = hops + 1;
  // So that one burst in a fade decides nothing.
  neighbour.recent_values_db.add(value_db);
  neighbour.path.value_db = neighbour.recent_values_db.median();
  return neighbour;
}

void Neighbourhood::handle_heard(Instant now, const mac::Heard& heard, double margin_db,
                                 NodeId in_use) {
  if (heard.step > 0) {
    return;
  }
  const auto others_served = [&](int quantity) {
    return std::max(0, quantity - static_cast<int>(heard.sender == in_use));
  };
  if (const auto* voice = std::get_if<mac::Voice>(&heard.message)) {
    Neighbour& neighbour =
        update(now, heard.sender, voice->hops, std::min(voice->value_db, margin_db));
    neighbour.link_margin_db = std::max(neighbour.link_margin_db, margin_db);
    neighbour.sending_slot = heard.voice_slot;
    neighbour.carries_until = now + frame_.speech_timeout();
    neighbour.unanswered_requests = 0;
  } else if (const auto* ack = std::get_if<mac::Ack>(&heard.message)) {
    const double value_db = std::min(ack->value_db, margin_db);
    if (!neighbours_.contains(heard.sender) && !finds_room(now, *ack, value_db, in_use)) {
      return;
    }
    Neighbour& neighbour = update(now, heard.sender, ack->hops, value_db);
    neighbour.link_margin_db = margin_db;
    neighbour.path.quantity = others_served(ack->quantity);
    neighbour.via = ack->via;
    neighbour.sending_slot = ack->quantity > 0 ? std::optional(ack->relay_slot) : std::nullopt;
    neighbour.is_disturbed = (ack->busy_slots & mac::mask_of(ack->heard_slot)) != 0;
    neighbour.own_value_db = ack->value_db;
    neighbour.heard_slot = ack->heard_slot;
    neighbour.shared_slot = ack->shared_slot;
  } else if (const auto* response = std::get_if<mac::RelayResponse>(&heard.message)) {
    Neighbour& neighbour =
        update(now, heard.sender, response->hops, std::min(response->value_db, margin_db));
    neighbour.link_margin_db = margin_db;
    neighbour.path.quantity = others_served(response->quantity);
  } else if (const auto* spares = std::get_if<mac::Spares>(&heard.message);
             spares != nullptr && spares->lacks_route && neighbours_.contains(heard.sender)) {
    neighbours_.at(heard.sender).known_until = now;
  }
}

void Neighbourhood::skip(Duration pause) {
  for (auto& [id, neighbour] : neighbours_) {
    neighbour.known_until += pause;
    neighbour.heard_until += pause;
    neighbour.unanswered_requests = 0;
  }
}

bool Neighbourhood::carries(Instant now, NodeId sender) const {
  const auto found = neighbours_.find(sender);
  return found != neighbours_.end() && now < found->second.carries_until;
}

int Neighbourhood::slot_of(NodeId sender) const {
  const auto found = neighbours_.find(sender);
  return found == neighbours_.end() ? mac::main_slot
                                    : found->second.sending_slot.value_or(mac::main_slot);
}

mac::SlotMask Neighbourhood::slots_busy_for(Instant now, NodeId relay) const {
  const auto wanted = neighbours_.find(relay);
  const double least_db = wanted == neighbours_.end() ? mac::lowest_value_db
                                                      : wanted->second.link_margin_db - capture_db;
  mac::SlotMask slots = 0;
  for (const auto& [id, neighbour] : neighbours_) {
    if (id != relay && now < neighbour.known_until && neighbour.link_margin_db > least_db) {
      slots |= mac::mask_of(neighbour.sending_slot);
    }
  }
  return slots;
}

int Neighbourhood::needlessly_shared_slot(Instant now, std::optional<int> own_slot) const {
  std::vector<int> senders(frame_.relay_slots + 1);
  ++senders[own_slot.value_or(mac::main_slot)];
  for (const auto& [id, neighbour] : neighbours_) {
    if (now < neighbour.known_until && neighbour.sending_slot <= frame_.relay_slots) {
      ++senders[neighbour.sending_slot.value_or(mac::main_slot)];
    }
  }
  const auto [emptiest, fullest] = std::minmax_element(senders.begin() + 1, senders.end());
  return *emptiest == 0 && *fullest > 1 ? static_cast<int>(fullest - senders.begin())
                                        : mac::main_slot;
}

}  // namespace talkaround::relay
