#include "relay/router.hpp"

#include <algorithm>

namespace talkaround::relay {
namespace {

constexpr int least_ack_interval_frames = 3;

// With one signalling slot in four in use, about four Acks in five escape a collision.
constexpr int slots_per_ack = 4;

constexpr Duration neighbour_lifetime = 10s;

}  // namespace

Router::Router(NodeId self, Settings settings, mac::FrameShape frame, Random random)
    : self_(self), settings_(settings), frame_(frame), random_(random) {}

void Router::handle_heard(Instant now, const mac::Heard& heard) {
  neighbours_[heard.sender] = now;
  std::erase_if(neighbours_,
                [now](const auto& each) { return now - each.second > neighbour_lifetime; });
  Talker* talker = talker_of(now, heard);
  if (talker == nullptr) {
    return;
  }
  talker->last_heard = now;
  talker->finder.handle_heard(now, heard, ack_interval());
  talker->duty.drop_expired(now, ack_interval());
  reconsider_route(now, *talker);
  std::visit([&](const auto& message) { handle(now, *talker, heard, message); }, heard.message);
  announce_duty(*talker);
}

// Nothing for the node's own spurts, and for signalling that trails an earlier spurt.
Router::Talker* Router::talker_of(Instant now, const mac::Heard& heard) {
  const mac::SpurtId spurt = spurt_of(heard.message);
  if (spurt.origin == self_) {
    return nullptr;
  }
  auto found = talkers_.find(spurt.origin);
  if (found == talkers_.end()) {
    const Talker unheard{RouteFinder(spurt.origin, settings_, frame_), RelayDuty(frame_)};
    found = talkers_.emplace(spurt.origin, unheard).first;
  }
  Talker& talker = found->second;
  if (spurt == talker.spurt && now - talker.last_heard < 2 * frame_.call_timeout()) {
    return &talker;
  }
  const bool hears_speech = talker.next_ack && now - talker.last_voice < frame_.call_timeout();
  if (hears_speech && !std::holds_alternative<mac::Voice>(heard.message)) {
    return nullptr;
  }
  talker.spurt = spurt;
  talker.has_ended = false;
  talker.next_ack.reset();
  talker.finder.await_acks(now);
  return &talker;
}

void Router::handle(Instant now, Talker& talker, const mac::Heard& heard, const mac::Voice& voice) {
  talker.last_voice = now;
  talker.has_ended = talker.has_ended || voice.is_last;
  if (talker.has_ended) {
    talker.next_ack.reset();
  } else if (!talker.next_ack) {
    talker.next_ack = now + random_share(ack_interval(), 0, 0.4);
  }
  if (heard.sender == voice.spurt.origin && talker.duty.quantity() > 0) {
    mac::Voice forwarded = voice;
    forwarded.hops = voice.hops + 1;
    forwarded.value_db = std::min(voice.value_db, heard.margin_db);
    outgoing_.push({std::move(forwarded), talker.duty.slot()});
    talker.duty.count_frame();
  }
}

void Router::handle(Instant now, Talker& talker, const mac::Heard& heard, const mac::Ack& ack) {
  if (ack.via == self_) {
    serve(now, talker, heard.sender, 0);
  } else {
    talker.duty.handle_other_route(now, heard.sender);
  }
}

void Router::handle(Instant /*now*/, Talker& talker, const mac::Heard& heard,
                    const mac::Release& release) {
  talker.has_ended = true;
  talker.next_ack.reset();
  if (heard.sender == release.spurt.origin && talker.duty.quantity() > 0) {
    outgoing_.push({release});
  }
}

void Router::handle(Instant now, Talker& talker, const mac::Heard& heard,
                    const mac::RelayRequest& request) {
  if (request.relay == self_) {
    serve(now, talker, heard.sender, request.busy_slots);
  }
}

void Router::serve(Instant now, Talker& talker, NodeId listener, unsigned slots_to_leave) {
  if (settings_.policy != Policy::off) {
    talker.duty.serve(now, listener, slots_to_leave, talker.finder.busy_slots(now, self_), random_);
  }
}

void Router::reconsider_route(Instant now, Talker& talker) {
  const std::optional<Path> before = talker.finder.route();
  const std::optional<NodeId> relay = talker.finder.reconsider(now);
  if (relay && !talker.has_ended) {
    outgoing_.push(
        {mac::RelayRequest{talker.spurt, *relay, talker.finder.busy_slots(now, *relay)}});
  }
  const std::optional<Path>& route = talker.finder.route();
  if (route && (!before || before->sender != route->sender)) {
    events_.push(RouteChanged{talker.spurt.origin, *route});
  }
}

void Router::announce_duty(Talker& talker) {
  std::vector<NodeId> listeners = talker.duty.listeners();
  if (listeners != talker.announced_listeners || talker.duty.slot() != talker.announced_slot) {
    talker.announced_listeners = listeners;
    talker.announced_slot = talker.duty.slot();
    events_.push(DutyChanged{talker.spurt.origin, std::move(listeners), talker.duty.slot()});
  }
}

void Router::handle_timeout(Instant now) {
  for (auto& [origin, talker] : talkers_) {
    if (is_due(talker.next_ack, now)) {
      acknowledge(now, talker);
    }
    if (now >= talker.last_heard + route_lifetime) {
      talker.duty.drop_expired(now, ack_interval());
      announce_duty(talker);
    }
  }
  std::erase_if(talkers_,
                [now](const auto& each) { return now >= each.second.last_heard + route_lifetime; });
}

void Router::acknowledge(Instant now, Talker& talker) {
  const std::optional<Path>& route = talker.finder.route();
  // Acks keep the floor busy for those who hear only them, so they stop soon after the speech does.
  if (!route || now - talker.last_voice > least_ack_interval_frames * frame_.duration) {
    talker.next_ack.reset();
    return;
  }
  outgoing_.push({mac::Ack{.spurt = talker.spurt,
                           .hops = route->hops,
                           .value_db = route->value_db,
                           .quantity = talker.duty.quantity(),
                           .via = route->hops > 1 ? route->sender : NodeId::none,
                           .relay_slot = talker.duty.slot()}});
  talker.next_ack = now + random_share(ack_interval(), 0.7, 1.3);
}

std::optional<Instant> Router::poll_deadline() const {
  std::optional<Instant> deadline;
  for (const auto& [origin, talker] : talkers_) {
    deadline = earliest(deadline, earliest(talker.next_ack, talker.last_heard + route_lifetime));
  }
  return deadline;
}

std::optional<Path> Router::route_to(NodeId origin) const {
  const auto found = talkers_.find(origin);
  return found == talkers_.end() ? std::nullopt : found->second.finder.route();
}

Duration Router::ack_interval() const {
  const Duration shared =
      frame_.duration * slots_per_ack * std::ssize(neighbours_) / frame_.signalling_slots;
  return std::max(least_ack_interval_frames * frame_.duration, shared);
}

Duration Router::random_share(Duration span, double low, double high) {
  return from_seconds(to_seconds(span) * random_.uniform(low, high));
}

}  // namespace talkaround::relay
