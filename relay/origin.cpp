#include "relay/origin.hpp"

#include <algorithm>
#include <utility>

namespace talkaround::relay {
namespace {

constexpr double least_ack_interval_frames = 3;

// With one signalling slot in four in use, about four Acks in five escape a collision.
constexpr double slots_per_ack = 4;

// Any one Ack keeps the talker going, so a relay passes on only some of its listeners'.
constexpr double forwarded_ack_frames = 12;

// A poll is answered by about this many that it did not list, however many hear it.
constexpr double unlisted_answers = 6;

constexpr int messages_before_detours = 3;

constexpr double tick_frames = 0.5;
constexpr double calling_echo_frames = 2.5;

/// Whether its sender has the speech, and does not merely believe in it.
bool shows_speech(const mac::Message& message) {
  return std::holds_alternative<mac::Voice>(message) || std::holds_alternative<mac::Ack>(message) ||
         std::holds_alternative<mac::Taken>(message) ||
         std::holds_alternative<mac::RelayResponse>(message);
}

}  // namespace

Origin::Origin(NodeId id, Shared& shared)
    : shared_(shared),
      finder_(shared.self, shared.settings, *shared.policy, shared.frame, shared.links),
      duty_(shared.settings, shared.frame),
      spare_finder_(shared.self, shared.copying, shared.frame),
      announced_duty_{id} {}

RouteFinder::Context Origin::context(Instant now) {
  shared_.policy->handle_time(now);
  return {now,
          spurt_.id,
          duty_,
          shared_.return_links,
          shared_.random,
          shared_.outgoing,
          shared_.copying != Copying::never};
}

bool Origin::is_audible(Instant now) const {
  return spurt_.last_speech && now - *spurt_.last_speech < shared_.frame.speech_timeout();
}

int Origin::heard_slot() const {
  return route() ? finder_.neighbourhood().slot_of(route()->sender) : mac::main_slot;
}

void Origin::note_spurt(Instant now, const mac::Message& message) {
  const mac::SpurtId id = spurt_of(message);
  // Requests for a dead spurt must not wake it, or its listeners would wake each other in turn.
  if (id == spurt_.id && now >= spurt_.alive_until && !shows_speech(message)) {
    return;
  }
  const Duration pause = now - std::exchange(last_heard_, now);
  const bool is_new = id != spurt_.id || pause > 2 * shared_.frame.call_timeout();
  // Signalling that trails an earlier spurt must not displace the one whose speech is arriving.
  if (is_new &&
      (std::holds_alternative<mac::Voice>(message) || spurt_.has_ended || !is_audible(now))) {
    spurt_ = {.id = id, .alive_until = now + shared_.frame.call_timeout()};
    finder_.handle_new_spurt(now, pause);
  }
  if (id == spurt_.id && !spurt_.has_ended && shows_speech(message)) {
    spurt_.alive_until = now + shared_.frame.call_timeout();
  }
}

void Origin::handle_heard(Instant now, const mac::Heard& heard) {
  if (std::holds_alternative<mac::Voice>(heard.message) && is_audible(now) &&
      spurt_of(heard.message).is_just_before(spurt_.id)) {
    return;
  }
  shared_.policy->handle_time(now);
  note_spurt(now, heard.message);
  finder_.handle_heard(now, heard, lasting_margin_db(heard));
  duty_.drop_expired(now, shared_.links.crowding());
  std::visit([&](const auto& message) { this->handle(now, heard, message); }, heard.message);
  // In a crowd, the next tick is soon enough for what a message may have changed.
  if (shared_.links.crowding() == 1 || now >= last_settled_ + tick()) {
    settle(now);
  }
}

// A route shows only that its link works towards the listener. So once a few messages have brought
// no end to the spurt, every other one tries another way.
NodeId Origin::first_hop(Instant now) {
  const int count = ++spurt_.messages_to_talker;
  const NodeId usual = next_hop(now);
  const bool is_in_doubt = count > messages_before_detours * shared_.frame.urgent_sendings() ||
                           shared_.return_links.is_one_way(now, usual);
  return is_in_doubt && count % 2 == 0 ? finder_.detour(context(now)) : usual;
}

void Origin::end_spurt() {
  spurt_.has_ended = true;
  spurt_.alive_until = {};
  spurt_.next_ack.reset();
}

void Origin::handle(Instant now, const mac::Heard& heard, const mac::Voice& voice) {
  spurt_.last_speech = now;
  spurt_.priority = voice.priority;
  const bool is_first_copy = mac::is_newer_frame(voice.frame, spurt_.newest_frame);
  const bool can_be_copied = uses_copies() && !spurt_.has_forwarded && voice.hops == 0;
  if (can_be_copied || heard.step > 0) {
    finder_.handle_unsigned_speech(now);
  }
  if (is_first_copy && heard.step == 0) {
    finder_.handle_first_copy(now, heard.sender);
  }
  if (!spurt_.has_ended && (!route() || shared_.links.crowding() == 1)) {
    finder_.reconsider(context(now));
  }
  if (voice.is_last) {
    end_spurt();
  } else if (!spurt_.next_ack && !spurt_.has_ended) {
    // At once in a small group, since others may be waiting to learn of the talker.
    const Duration crowding = ack_interval() - shared_.frame.frames(least_ack_interval_frames);
    spurt_.next_ack =
        now + from_seconds(shared_.random.uniform(0, 0.5) * to_seconds(crowding + 1ms));
  }
  if (duty_.slot() == heard_slot()) {
    review_slot(now, false);
  }
  // By origin, whoever sent this copy. Each frame goes once, so none can go round in a loop.
  if (is_first_copy) {
    spurt_.newest_frame = voice.frame;
  }
  // The MAC lets a talker's own burst through only once, in whichever order its copies come.
  if (can_be_copied) {
    send_copy(now, heard, voice);
  } else if (is_first_copy) {
    forward(heard, voice);
  }
}

void Origin::forward(const mac::Heard& heard, mac::Voice voice) {
  const Settings& settings = shared_.settings;
  const Path path = route().value_or(
      Path{heard.sender, voice.hops + 1, 0, std::min(voice.value_db, heard.margin_db)});
  voice.hops = path.hops;
  voice.value_db = path.value_db;
  const bool is_requested = duty_.slot().has_value();
  const bool is_able = is_requested || (settings.is_willing && path.hops < settings.max_hops);
  if (!is_able ||
      !shared_.policy->forwards({voice.spurt.origin, voice.frame, path, is_requested})) {
    return;
  }
  spurt_.has_forwarded = true;
  if (is_requested) {
    // If its route's copies wait for the next frame anyway, an early copy must not overtake one.
    const bool takes_turn = *duty_.slot() < heard_slot() + settings.turnaround_slots;
    shared_.outgoing.push({std::move(voice), *duty_.slot(), takes_turn});
    duty_.count_frame();
  } else {
    spurt_.has_volunteered = true;
    // Any slot but the one that it listens in, and another each frame so that no collision lasts.
    const int slot = shared_.random.integer(
        1, shared_.frame.relay_slots - static_cast<int>(heard.voice_slot > 0));
    shared_.outgoing.push(
        {std::move(voice), slot == heard.voice_slot ? shared_.frame.relay_slots : slot});
  }
}

void Origin::handle(Instant now, const mac::Heard& heard, const mac::Ack& ack) {
  if (ack.via != shared_.self) {
    duty_.handle_other_route(heard.sender);
    return;
  }
  shared_.return_links.handle_proof(now, heard.sender);
  if (shared_.policy->uses_requests() && shared_.settings.is_willing) {
    take_on(now, heard.sender, ack.busy_slots, false);
  }
  if (has_speech(now) && !spurt_.has_ended && now >= spurt_.next_forwarded_ack) {
    spurt_.next_forwarded_ack =
        now + shared_.frame.frames(forwarded_ack_frames * shared_.links.crowding());
    shared_.outgoing.push(
        {mac::ForwardedAck{ack.spurt, next_hop(now), heard.sender, ack.hops, ack.value_db}});
  }
}

void Origin::handle(Instant now, const mac::Heard& heard, const mac::Upstream auto& message) {
  // The only proof that a relay of the first release gives.
  if constexpr (requires { message.listener; }) {
    if (message.listener == shared_.self && route() && route()->sender == heard.sender) {
      shared_.return_links.handle_proof(now, heard.sender);
    }
  }
  if (message.next_hop == shared_.self && message.spurt == spurt_.id && has_speech(now) &&
      !spurt_.has_ended) {
    auto passed_on = message;
    passed_on.next_hop = next_hop(now);
    shared_.outgoing.push({passed_on});
  }
}

void Origin::handle(Instant /*now*/, const mac::Heard& /*heard*/, const mac::Release& release) {
  if (release.spurt != spurt_.id) {
    return;
  }
  end_spurt();
  if (forwards() && !std::exchange(spurt_.has_forwarded_release, true)) {
    shared_.outgoing.push({release});
    if (release.next != NodeId::none) {
      shared_.outgoing.push({release});
    }
  }
}

// The callee plays nothing until it has one, so a Calling does not wait for routes. One that comes
// from further out, or hard on the last, is an echo.
void Origin::handle(Instant now, const mac::Heard& heard, const mac::Calling& calling) {
  const Neighbourhood::Table& neighbours = finder_.neighbourhood().all();
  const auto sender = neighbours.find(heard.sender);
  const bool is_echo = now < spurt_.next_calling || (route() && sender != neighbours.end() &&
                                                     sender->second.path.hops > route()->hops);
  const bool may_be_needed =
      forwards() || (!has_had_speech_ && shared_.settings.is_willing && uses_copies());
  if (!is_echo && may_be_needed && !spurt_.has_ended && calling.callee != shared_.self &&
      (is_audible(now) || heard.sender == calling.spurt.origin)) {
    spurt_.next_calling = now + shared_.frame.frames(calling_echo_frames);
    shared_.outgoing.push({calling});
  }
}

// Only the one from its route, so that none can go round in a loop.
void Origin::handle(Instant /*now*/, const mac::Heard& heard, const mac::QueuePlace& place) {
  if (forwards() && route() && route()->sender == heard.sender && place.requester != shared_.self) {
    shared_.outgoing.push({place});
  }
}

bool Origin::forwards() const {
  return duty_.is_active() || spurt_.has_volunteered ||
         (shared_.policy->relaying() == Relaying::unasked && shared_.settings.is_willing);
}

std::optional<mac::Refusal> Origin::refusal(Instant now) const {
  if (!shared_.settings.is_willing || !shared_.policy->uses_requests()) {
    return mac::Refusal::relaying_disabled;
  }
  if (!has_speech(now)) {
    return mac::Refusal::no_speech;
  }
  return route()->hops >= shared_.settings.max_hops ? std::optional(mac::Refusal::hop_limit)
                                                    : std::nullopt;
}

template <mac::RelayStep Step>
void Origin::handle(Instant now, const mac::Heard& heard, const mac::RelayChoice<Step>& request) {
  if (request.relay != shared_.self) {
    if constexpr (Step == mac::RelayStep::request) {
      keep_volunteering();
    }
    return;
  }
  if (const std::optional<mac::Refusal> reason = refusal(now)) {
    shared_.outgoing.push({mac::RelayReject{request.spurt, heard.sender, *reason}});
    return;
  }
  serves_first_release_ = serves_first_release_ || !request.takes_copies;
  // Copies do not show their sender, so an Ack has to tell the listener that they come.
  if (uses_copies() && (Step == mac::RelayStep::request || duty_.quantity() == 0) &&
      spurt_.next_ack) {
    spurt_.next_ack = now;
  }
  take_on(now, heard.sender, request.busy_slots, duty_.is_starving(heard.sender));
}

void Origin::handle(Instant now, const mac::Heard& heard, const mac::RelayPoll& poll) {
  keep_volunteering();
  const bool is_listed = std::ranges::count(poll.candidates, shared_.self) > 0;
  const bool volunteers = has_speech(now) && route()->sender != heard.sender &&
                          shared_.random.uniform(0, shared_.links.neighbours()) < unlisted_answers;
  if (!is_listed && !volunteers) {
    return;
  }
  if (const std::optional<mac::Refusal> reason = refusal(now)) {
    shared_.outgoing.push({mac::RelayReject{poll.spurt, heard.sender, *reason}});
  } else {
    shared_.outgoing.push({mac::RelayResponse{poll.spurt, heard.sender, route()->hops,
                                              route()->value_db, duty_.quantity()}});
  }
}

void Origin::handle(Instant /*now*/, const mac::Heard& heard,
                    const mac::RelayDeactivate& deactivate) {
  if (deactivate.relay == shared_.self) {
    duty_.drop(heard.sender);
    shared_.outgoing.push({mac::DeactivateComplete{deactivate.spurt, heard.sender}});
  }
}

void Origin::take_on(Instant now, NodeId listener, mac::SlotMask busy_slots, bool is_starving) {
  duty_.serve(now, listener, busy_slots);
  if (is_starving || !duty_.slot()) {
    review_slot(now, is_starving);
  }
}

void Origin::review_slot(Instant now, bool must_move) {
  if (uses_copies()) {
    const int step = shared_.settings.steps_a_hop * (route() ? route()->hops : 1);
    duty_.set_slot(shared_.frame.voice_slot_of_step(step));
    return;
  }
  duty_.review_slot({now, finder_.neighbourhood(), route() ? route()->hops : 1, heard_slot()},
                    must_move, shared_.random);
}

void Origin::handle_timeout(Instant now) {
  duty_.drop_expired(now, shared_.links.crowding());
  settle(now);
}

void Origin::handle_shutdown(Instant now) {
  end_spurt();
  finder_.release_relays(context(now), true);
}

void Origin::settle(Instant now) {
  last_settled_ = now;
  if (now < spurt_.alive_until) {
    finder_.reconsider(context(now));
  }
  finder_.release_relays(context(now), false);
  if (is_due(spurt_.next_ack, now)) {
    acknowledge(now);
  }
  if (route() && std::exchange(announced_sender_, route()->sender) != route()->sender) {
    shared_.events.push(RouteChanged{announced_duty_.origin, *route()});
  }
  if (DutyChanged duty{announced_duty_.origin, duty_.listeners(), duty_.slot()};
      duty != announced_duty_) {
    shared_.events.push(announced_duty_ = std::move(duty));
  }
}

// Acks keep the floor busy for those who hear only them, so they stop soon after the speech does.
// Nor may one offer a route that has failed, though copies still come another way.
void Origin::acknowledge(Instant now) {
  if (!has_speech(now) || (uses_copies() && !finder_.is_working(now))) {
    spurt_.next_ack.reset();
    return;
  }
  review_slot(now, false);
  const Path& path = *route();
  shared_.outgoing.push(
      {mac::Ack{.spurt = spurt_.id,
                .hops = path.hops,
                .value_db = path.value_db,
                .quantity = duty_.quantity(),
                .via = path.hops > 1 ? path.sender : NodeId::none,
                .relay_slot = duty_.slot().value_or(mac::main_slot),
                .heard_slot = heard_slot(),
                .busy_slots = finder_.busy_slots(context(now), path.sender),
                .shared_slot = finder_.neighbourhood().needlessly_shared_slot(now, duty_.slot()),
                .priority = spurt_.priority}});
  if (shared_.copying != Copying::never) {
    review_spares(now);
  }
  check_way_back(now);
  const Duration interval =
      path.hops > 1 || duty_.is_active()
          ? std::min(ack_interval(),
                     shared_.frame.frames(confirmation_interval_frames * shared_.links.crowding()))
          : ack_interval();
  spurt_.next_ack = now + from_seconds(to_seconds(interval) * shared_.random.uniform(0.7, 1.3));
}

// A crowd has no slots to spare for it, and many ways back.
void Origin::check_way_back(Instant now) {
  if (shared_.links.crowding() > 1 || !shared_.policy->uses_requests()) {
    return;
  }
  std::vector<NodeId> sources = spare_finder_.named();
  if (route()->hops > 1) {
    sources.insert(sources.begin(), route()->sender);
  }
  if (const std::optional<NodeId> source =
          shared_.return_links.choose_check(now, sources, shared_.links.is_fading())) {
    shared_.outgoing.push({mac::LinkCheck{spurt_.id, *source}});
  }
}

Duration Origin::ack_interval() const {
  const double shared_frames =
      slots_per_ack * shared_.links.neighbours() / shared_.frame.signalling_slots;
  return shared_.frame.frames(
      std::max({least_ack_interval_frames, shared_frames,
                confirmation_interval_frames * (shared_.links.crowding() - 1)}));
}

Duration Origin::tick() const {
  return shared_.frame.frames(tick_frames * shared_.links.crowding());
}

Instant Origin::deadline() const {
  const bool is_busy = last_settled_ < spurt_.alive_until || finder_.has_relays_to_release();
  const Instant next = is_busy ? last_settled_ + tick() : last_heard_ + shared_.settings.lifetime;
  return *earliest(next, spurt_.next_ack);
}

}  // namespace talkaround::relay
