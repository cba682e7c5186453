#include "relay/leases.hpp"

namespace talkaround::relay {
namespace {

// A generous node waits for its neighbours to have measured their links through a fade or two.
constexpr double generous_ack_intervals = 3;
// Messages get lost, so silence is no proof that a neighbour has a source. But it may be off.
constexpr double patient_ack_intervals = 8;
constexpr double awaited_margin_db = 8;
constexpr double least_frames_to_choose = 4;
constexpr double least_slots_to_choose = 18;
constexpr double crowding_without_lots = 3;
// A poll is answered by about this many that it did not list, however many hear it.
constexpr double unlisted_answers = 6;

}  // namespace

// An Ack has to go out, be collected with the others, and a request come back. The fewer the slots,
// the likelier it is that one of them collides.
Duration Leases::time_to_choose(double ack_intervals) const {
  return std::max(shared_.frame.frames(least_frames_to_choose +
                                       least_slots_to_choose / shared_.frame.signalling_slots),
                  from_seconds(ack_intervals * to_seconds(shared_.ack_interval())));
}

Duration Leases::time_to_confirm() {
  return shared_.settings.missed_confirmations * shared_.paced(Timer::confirmation);
}

Leases::Lease* Leases::find(NodeId listener, Kind kind) {
  const auto found = std::ranges::find_if(
      leases_, [&](const Lease& each) { return each.listener == listener && each.kind == kind; });
  return found == leases_.end() ? nullptr : &*found;
}

void Leases::grant(Instant now, NodeId listener, Kind kind, Duration length) {
  drop(listener, kind);
  leases_.push_back({listener, kind, call_.talk_time(now), call_.talk_time(now) + length});
}

void Leases::drop(NodeId listener, Kind kind) {
  std::erase_if(leases_,
                [&](const Lease& each) { return each.listener == listener && each.kind == kind; });
}

void Leases::drop_expired(Instant now) {
  std::erase_if(leases_, [&](const Lease& each) { return call_.talk_time(now) >= each.until; });
}

void Leases::volunteer(bool was_needed) {
  lot_ = was_needed ? 0 : shared_.random.uniform(0, 1);
  drop(NodeId::none, Kind::unasked);
  leases_.push_back({NodeId::none, Kind::unasked, {}, Instant::max()});
}

void Leases::handle_own_ack(Instant now) {
  const Lease* open = find(NodeId::none, Kind::unasked);
  if (open == nullptr || open->until != Instant::max()) {
    return;
  }
  const bool is_generous = shared_.policy->cover() == Cover::generous;
  grant(now, NodeId::none, Kind::unasked, time_to_choose(is_generous ? generous_ack_intervals : 1));
  if (shared_.links.neighbours() > uncrowded_neighbours) {
    return;
  }
  const NodeId talker = call_.spurt().origin;
  shared_.links.all().for_each([&](NodeId id, const Link& link) {
    if (id != talker && shared_.links.margin_db(link) > awaited_margin_db &&
        link.offer(talker, call_.talk_time(now)) == nullptr) {
      grant(now, id, Kind::unasked, time_to_choose(patient_ack_intervals));
    }
  });
}

void Leases::handle_heard(Instant now, const mac::Heard& heard, const std::optional<Path>& route) {
  route_ = route;
  std::visit([&](const auto& message) { this->handle(now, heard.sender, message); }, heard.message);
}

void Leases::handle(Instant now, NodeId sender, const mac::Ack& ack) {
  const Duration hand_over = shared_.length(Timer::hand_over);
  if (!ack.has_spares) {
    drop(sender, Kind::spare);
  }
  // Its list of spares may be just behind.
  if (Lease* unasked = find(sender, Kind::unasked)) {
    unasked->until = std::min(unasked->until, call_.talk_time(now) + hand_over);
  }
  if (ack.via == shared_.self && shared_.is_willing() && shared_.policy->uses_requests()) {
    grant(now, sender, Kind::route, time_to_confirm());
  } else if (const Lease* route = find(sender, Kind::route);
             // One that has just asked names its old route until it has the answer.
             route != nullptr && call_.talk_time(now) > route->since + hand_over) {
    drop(sender, Kind::route);
    grant(now, sender, Kind::unasked, hand_over);
  }
}

void Leases::handle(Instant now, NodeId sender, const mac::Spares& spares) {
  const bool is_named = std::ranges::count(spares.relays, shared_.self) > 0;
  if (spares.lacks == mac::Lack::route) {
    wait_for_search(now, sender);
  }
  // A node with no other neighbour could only give the sender its own frames back.
  const bool may_help = spares.lacks > mac::Lack::route && shared_.links.neighbours() > 1 &&
                        shared_.random.uniform(0, shared_.links.crowding()) < crowding_without_lots;
  if (refusal() == mac::Refusal::relaying_disabled) {
    if (is_named) {
      answer(sender);
    }
  } else if (is_named || may_help) {
    grant(now, sender, Kind::spare, time_to_confirm());
  } else if (spares.lacks != mac::Lack::route) {
    drop(sender, Kind::spare);
  }
}

template <mac::RelayStep Step>
void Leases::handle(Instant now, NodeId sender, const mac::RelayChoice<Step>& request) {
  if (request.relay != shared_.self) {
    if (Step == mac::RelayStep::request) {
      wait_for_search(now, sender);
    }
    return;
  }
  const bool is_news = quantity() == 0;
  if (!refusal()) {
    grant(now, sender, Kind::route, time_to_confirm());
  }
  // Copies do not show their sender, so only an answer tells the listener that they come.
  if (is_news || Step == mac::RelayStep::request || !shared_.is_in_crowd()) {
    answer(sender);
  }
}

void Leases::handle(Instant now, NodeId sender, const mac::RelayPoll& poll) {
  wait_for_search(now, sender);
  if (std::ranges::count(poll.candidates, shared_.self) > 0 ||
      (route_ && route_->sender != sender &&
       shared_.random.uniform(0, shared_.links.neighbours()) < unlisted_answers)) {
    answer(sender);
  }
}

void Leases::handle(Instant /*now*/, NodeId sender, const mac::RelayDeactivate& deactivate) {
  if (deactivate.relay == shared_.self) {
    drop(sender, Kind::route);
    shared_.send(mac::DeactivateComplete{deactivate.spurt, sender});
  }
}

// A volunteer goes on while a neighbour still looks for a route.
void Leases::wait_for_search(Instant now, NodeId listener) {
  if (std::ranges::count(leases_, Kind::unasked, &Lease::kind) > 0) {
    grant(now, listener, Kind::unasked, time_to_choose(1));
  }
}

std::optional<mac::Refusal> Leases::refusal() const {
  if (!shared_.is_willing() || !shared_.policy->uses_requests()) {
    return mac::Refusal::relaying_disabled;
  }
  if (!route_) {
    return mac::Refusal::no_speech;
  }
  return route_->hops >= shared_.settings.max_hops ? std::optional(mac::Refusal::hop_limit)
                                                   : std::nullopt;
}

void Leases::answer(NodeId requester) {
  if (const std::optional<mac::Refusal> reason = refusal()) {
    shared_.send(mac::RelayReject{call_.spurt(), requester, *reason});
  } else if (route_) {
    shared_.send(
        mac::RelayResponse{call_.spurt(), requester, route_->hops, route_->value_db, quantity()});
  }
}

bool Leases::has_drawn_lot() const {
  return lot_ * shared_.links.crowding() <= crowding_without_lots;
}

bool Leases::is_asked() const {
  return std::ranges::any_of(leases_, [](const Lease& each) { return each.kind != Kind::unasked; });
}

std::vector<NodeId> Leases::listeners() const {
  std::vector<NodeId> ids;
  for (const Lease& lease : leases_) {
    if (lease.kind == Kind::route) {
      ids.push_back(lease.listener);
    }
  }
  std::ranges::sort(ids);
  return ids;
}

int Leases::quantity() const {
  return static_cast<int>(std::ranges::count(leases_, Kind::route, &Lease::kind));
}

bool Leases::is_route_of(NodeId listener) const {
  return std::ranges::any_of(leases_, [listener](const Lease& each) {
    return each.listener == listener && each.kind == Kind::route;
  });
}

}  // namespace talkaround::relay
