#include "relay/router.hpp"

#include "core/variants.hpp"

namespace talkaround::relay {
namespace {

/// Whether the floor waits for it, so that it must not hang on every hop of a route.
bool cannot_wait(const mac::Message& message) {
  const auto* request = std::get_if<mac::FloorRequest>(&message);
  return request != nullptr ? request->is_interrupting
                            : std::holds_alternative<mac::Collision>(message);
}

}  // namespace

Router::Router(NodeId self, const Settings& settings, mac::FrameShape frame, Random random)
    : shared_{self, settings, frame, random,
              settings.policy({self, settings.threshold_db, frame, random.fork("policy")})} {}

std::optional<Path> Router::Talker::working_route(Instant now) const {
  return call.has_speech(now) && selector.is_working(now) ? selector.route() : std::nullopt;
}

bool Router::handle_heard(Instant now, const mac::Heard& heard) {
  const bool is_speech = std::holds_alternative<mac::Voice>(heard.message);
  shared_.links.handle_burst(now, heard.sender, heard.margin_db, !is_speech);
  if (is_flooded(heard.message)) {
    return forwarder_.handle_flooded(now, heard.message);
  }
  if (!is_speech && travels_as_copies(heard.message) &&
      spurt_of(heard.message).origin != shared_.self) {
    forwarder_.handle_signalling(heard.step, heard.voice_slot);
  }
  note_proof(now, heard);
  if (const auto* ack = std::get_if<mac::Ack>(&heard.message)) {
    has_listeners_until_ = now + shared_.settings.lifetime;
    has_relays_until_ = ack->hops > 1 || ack->is_sending ? has_listeners_until_ : has_relays_until_;
  }
  if (const NodeId origin = spurt_of(heard.message).origin; origin != shared_.self) {
    Talker& talker = talkers_.try_emplace(origin, now, origin, shared_).first->second;
    if (!talker.call.is_left_over(now, heard.message)) {
      handle_about(now, talker, heard);
    }
  }
  return true;
}

void Router::handle_other_burst(Instant now, NodeId sender, double margin_db, int voice_slot,
                                int step) {
  shared_.links.handle_burst(now, sender, margin_db, true);
  forwarder_.handle_signalling(step, voice_slot);
}

// Whoever names this node has heard it.
void Router::note_proof(Instant now, const mac::Heard& heard) {
  const auto named = []<typename Kind>(const Kind& message) {
    if constexpr (std::is_same_v<Kind, mac::Ack>) {
      return message.via;
    } else if constexpr (requires { message.relay; }) {
      return message.relay;
    } else if constexpr (std::is_same_v<Kind, mac::RelayResponse> ||
                         std::is_same_v<Kind, mac::RelayReject>) {
      return message.requester;
    } else {
      return NodeId::none;
    }
  };
  if (std::visit(named, heard.message) == shared_.self) {
    shared_.links.handle_proof(now, heard.sender);
  }
}

void Router::handle_about(Instant now, Talker& talker, const mac::Heard& heard) {
  if (talker.call.handle_heard(now, heard.message)) {
    talker.take.reset();
    talker.selector.handle_new_spurt();
  }
  if (talker.call.spurt().origin == NodeId::none) {
    return;
  }
  talker.selector.handle_heard(now, heard);
  talker.leases.handle_heard(now, heard, talker.working_route(now));
  const bool is_speech = std::holds_alternative<mac::Voice>(heard.message);
  // In a crowd, the next tick is soon enough for what a message may have changed.
  if (!shared_.is_in_crowd() || (is_speech && !talker.selector.route())) {
    settle(now, talker);
  }
  is_speech ? handle_speech(now, talker, heard) : pass_back(now, talker, heard);
}

// The last talker and those that relayed for it reach the whole group, in both directions.
void Router::handle_speech(Instant now, Talker& talker, const mac::Heard& heard) {
  const bool is_informed = now < informed_until_;
  const bool is_new_talker = !std::exchange(talker.has_had_speech, true);
  const auto& voice = std::get<mac::Voice>(heard.message);
  if (!talker.take) {
    talker.has_volunteered = shared_.policy->cover() == Cover::generous ||
                             (is_new_talker && (was_needed_ || !is_informed));
  }
  // Until a new take, its neighbours may have followed the loser of a race.
  if (voice.take > talker.take && talker.has_volunteered) {
    talker.leases.volunteer(is_informed && was_needed_);
  }
  talker.take = std::max<std::optional<int>>(talker.take, voice.take);
  was_needed_ = talker.leases.is_wanted();
  informed_until_ = now + shared_.settings.lifetime;
  const int hops = voice.hops + heard.step / shared_.settings.steps_a_hop + 1;
  forwarder_.handle_speech(
      now, heard, talker.selector.route().value_or(Path{heard.sender, hops, 0, heard.margin_db}),
      talker.leases);
}

void Router::pass_back(Instant now, Talker& talker, const mac::Heard& heard) {
  if (spurt_of(heard.message) != talker.call.spurt() || !talker.call.is_alive(now) ||
      !talker.call.has_speech(now)) {
    return;
  }
  const Overloaded pass{
      [&](const mac::Ack& ack) {
        if (ack.via == shared_.self && talker.call.takes_turn_to_forward_ack(now)) {
          shared_.send(mac::ForwardedAck{ack.spurt, talker.selector.way_back(now), heard.sender,
                                         ack.hops, ack.value_db});
        }
      },
      [&]<mac::Upstream Kind>(const Kind& message) {
        if (message.next_hop == shared_.self) {
          Kind passed_on = message;
          passed_on.next_hop = talker.selector.way_back(now);
          shared_.send(passed_on);
        }
      },
      [](const auto&) {}};
  std::visit(pass, heard.message);
}

void Router::handle_own(Instant now, mac::Outgoing outgoing) {
  const auto name_next_hop = [&]<mac::Upstream Kind>(Kind& message) {
    const auto found = talkers_.find(message.spurt.origin);
    // A Move that came twice, by two ways, would move the talker twice.
    if (found != talkers_.end() &&
        (std::is_same_v<Kind, mac::Move> || !found->second.call.doubts_way_back())) {
      message.next_hop = found->second.selector.way_back(now);
    }
  };
  if (!cannot_wait(outgoing.message)) {
    std::visit(Overloaded{name_next_hop, [](auto& /*other*/) {}}, outgoing.message);
  }
  was_needed_ = was_needed_ || std::holds_alternative<mac::Voice>(outgoing.message);
  shared_.outputs.push(std::move(outgoing));
}

void Router::settle(Instant now, Talker& talker) {
  talker.next_tick = now + shared_.paced(Timer::tick);
  talker.leases.drop_expired(now);
  if (talker.call.is_alive(now)) {
    talker.selector.review(now);
  }
  talker.selector.release_relays(now, false);
  if (is_due(talker.call.next_ack(), now)) {
    acknowledge(now, talker);
  }
  report_changes(talker);
}

// Acks keep the floor busy for those who hear only them, so they stop soon after the speech does.
// Nor may one offer a route that has failed, though copies still come another way.
void Router::acknowledge(Instant now, Talker& talker) {
  const std::optional<Path> route = talker.working_route(now);
  if (!route) {
    talker.call.put_off_ack();
    return;
  }
  talker.selector.review_sources(now);
  const bool floods = shared_.is_willing() && shared_.policy->relaying() == Relaying::flooding;
  shared_.send(mac::Ack{.spurt = talker.call.spurt(),
                        .hops = route->hops,
                        .value_db = route->value_db,
                        .quantity = talker.leases.quantity(),
                        .via = route->hops > 1 ? route->sender : NodeId::none,
                        .is_sending = talker.leases.is_asked() || floods,
                        .has_spares = talker.selector.has_spares(),
                        .priority = talker.call.priority(),
                        .can_relay = can_relay(now)});
  talker.leases.handle_own_ack(now);
  talker.call.handle_own_ack(now, route->hops > 1 || talker.leases.is_asked());
}

void Router::report_changes(Talker& talker) {
  const std::optional<Path>& route = talker.selector.route();
  if (route && std::exchange(talker.source, route->sender) != route->sender) {
    shared_.events.push(RouteChanged{talker.duty.origin, *route});
  }
  DutyChanged duty{talker.duty.origin, talker.leases.listeners()};
  if (!duty.listeners.empty()) {
    duty.slot =
        shared_.frame.voice_slot_of_step(shared_.settings.steps_a_hop * (route ? route->hops : 1));
  }
  if (duty != talker.duty) {
    shared_.events.push(talker.duty = std::move(duty));
  }
}

Instant Router::Talker::deadline() const {
  const bool is_busy = call.is_alive(next_tick) || selector.has_relays_to_release();
  return *earliest(is_busy ? next_tick : call.expiry(), call.next_ack());
}

void Router::handle_timeout(Instant now) {
  for (auto& [id, talker] : talkers_) {
    if (now >= talker.deadline()) {
      settle(now, talker);
    }
    if (talker.call.has_expired(now) && !talker.duty.listeners.empty()) {
      shared_.events.push(DutyChanged{id});
    }
  }
  std::erase_if(talkers_, [now](const auto& each) { return each.second.call.has_expired(now); });
}

void Router::handle_shutdown(Instant now) {
  for (auto& [id, talker] : talkers_) {
    talker.call.end(now);
    talker.selector.release_relays(now, true);
  }
}

std::optional<Instant> Router::poll_deadline() const {
  std::optional<Instant> deadline;
  for (const auto& [id, talker] : talkers_) {
    deadline = earliest(deadline, talker.deadline());
  }
  return deadline;
}

void Router::add_to(Footprint& footprint, NodeId sender) const {
  shared_.links.all().add_to(footprint, sender);
  for (const auto& [id, talker] : talkers_) {
    footprint.add(talker);
    shared_.links.all().add_to(footprint, talker.source);
  }
}

std::optional<Path> Router::route_to(NodeId origin) const {
  const auto found = talkers_.find(origin);
  return found == talkers_.end() ? std::nullopt : found->second.selector.route();
}

bool Router::can_relay(Instant now) const {
  return shared_.is_willing() && std::ranges::none_of(talkers_, [&](const auto& each) {
           const std::optional<Path>& route = each.second.selector.route();
           return each.second.call.has_speech(now) && route &&
                  route->hops >= shared_.settings.max_hops;
         });
}

std::optional<bool> Router::needs_relays(Instant now) const {
  return now < has_listeners_until_ ? std::optional(now < has_relays_until_) : std::nullopt;
}

StateMachine<selector_transitions>::Rows Router::transitions_taken() const {
  StateMachine<selector_transitions>::Rows taken;
  for (const auto& [id, talker] : talkers_) {
    taken |= talker.selector.machine().taken();
  }
  return taken;
}

}  // namespace talkaround::relay
