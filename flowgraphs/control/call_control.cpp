// Calls, from their set-up to their end.
#include "flowgraphs/control/call_control.hpp"

#include <bit>

#include "core/variants.hpp"

namespace talkaround::flowgraphs {
namespace {

namespace cell = mac::cell;

// A late entrant waits for the next Connect.
constexpr double connect_interval_frames = 4;
// Each of an individual call's takes two bursts, and a full cell has few to spare.
constexpr double individual_connect_interval_frames = 8;

bool can_interrupt(mac::Priority priority, const cell::Request& holder) {
  return floor::interrupts(priority, holder.priority, holder.is_permanent);
}

}  // namespace

CallControl::CallControl(const NodeSettings& settings, int epoch)
    : settings_(settings),
      frame_(settings.profile->cell_frame),
      epoch_(epoch),
      pool_(settings.profile->cell_voice_slots(), settings.infrastructure.streams,
            settings.infrastructure.broadcast_listeners),
      members_(settings.groups.size()) {
  pool_.set_bearer(settings.infrastructure.starts_with_bearer);
}

void CallControl::set_bearer(Instant now, bool is_active) {
  pool_.set_bearer(is_active);
  announce(now);
  settle(now);
}

void CallControl::handle_message(Instant now, NodeId sender, int group,
                                 const cell::Message& message) {
  const cell::Content& content = message.content;
  const auto* registration = std::get_if<cell::Register>(&content);
  if (registration != nullptr && registration->is_leaving) {
    detach(now, group, sender);
    return;
  }
  note_terminal(now, group, sender);
  const auto* setup = std::get_if<cell::CallSetup>(&content);
  const auto* request = setup != nullptr ? &setup->request : std::get_if<cell::Request>(&content);
  if (registration != nullptr) {
    answer_registration(group, sender);
    for (Call* call : {find_call(group, sender, false), find_call(group, sender, true)}) {
      if (call != nullptr) {
        send_connect(now, *call);
        call->arbiter.handle_arrival(sender);
        call->arbiter.announce_talker();
      }
    }
  } else if (const auto* offer = std::get_if<cell::GatewayOffer>(&content)) {
    handle_offer(now, group, sender, offer->merit);
  } else if (request != nullptr && speaks_for(group, sender, request->spurt.origin)) {
    // A gateway that takes over asks anew for a spurt that the arbiter has given up.
    if (Call* joined = find_call(group, sender, false);
        joined != nullptr && sender != request->spurt.origin) {
      joined->arbiter.handle_arrival(request->spurt.origin);
    }
    handle_request(now, group, *request, setup == nullptr || setup->asks_for_floor);
  } else if (Call* call = find_call(group, sender, message.is_individual)) {
    handle_in_call(now, sender, *call, content);
  } else if (const auto* speech = std::get_if<cell::Speech>(&content)) {
    outgoing_.push(
        {group, {cell::Revoke{speech->spurt}, speech->spurt.origin, message.is_individual}});
  } else if (const auto* waiting = std::get_if<cell::QueueRequest>(&content)) {
    outgoing_.push({group, {cell::QueueStatus{waiting->spurt}, sender, message.is_individual}});
  }
  settle(now);
}

void CallControl::handle_request(Instant now, int group, const cell::Request& request,
                                 bool wants_floor) {
  const NodeId caller = request.spurt.origin;
  const bool is_individual = request.callee != NodeId::none;
  const mac::Priority highest = highest_priority_of(group, caller);
  const auto deny = [&](cell::DenyReason reason) {
    outgoing_.push({group, {cell::Deny{request.spurt, reason}, caller, is_individual}});
  };
  if (now < rests_until_[caller] && !is_emergency(request.priority)) {
    deny(cell::DenyReason::retry_after);
    return;
  }
  const CallParties parties{group, is_individual ? caller : NodeId::none, request.callee};
  const mac::Priority priority = held_to(request.priority, highest);
  Call* call = find_call(group, caller, is_individual);
  const bool is_new = call == nullptr || call->parties.peer_of(caller) != request.callee;
  // A repeat of a request that has had its grant must not be denied.
  if ((is_new || call->arbiter.holder() == nullptr) &&
      is_callee_talking_to_group(parties, priority)) {
    deny(cell::DenyReason::callee_busy);
    return;
  }
  if (is_new) {
    if (const std::optional<cell::DenyReason> reason = set_up(now, parties, priority)) {
      deny(*reason);
      return;
    }
    call = find_call(group, caller, is_individual);
  } else if (!wants_floor) {
    send_connect(now, *call);
  }
  call->last_busy = now;
  if (wants_floor) {
    call->is_clearing = false;
    call->arbiter.handle_request(now, request, highest);
  }
}

void CallControl::handle_in_call(Instant now, NodeId sender, Call& call,
                                 const cell::Content& content) {
  floor::Arbiter& arbiter = call.arbiter;
  std::visit(Overloaded{[&](const cell::Speech& speech) {
                          if (speaks_for(call.parties.group, sender, speech.spurt.origin)) {
                            handle_speech(now, sender, call, speech);
                          }
                        },
                        [&](const cell::Release& release) {
                          const cell::Request* holder = arbiter.holder();
                          if (holder == nullptr || holder->spurt == release.spurt) {
                            call.is_clearing = release.clears_call;
                          }
                          if (speaks_for(call.parties.group, sender, release.spurt.origin)) {
                            arbiter.handle_release(now, release);
                          }
                        },
                        [&](const cell::Ack&) { arbiter.handle_ack(sender); },
                        [&](const cell::QueueRequest& each) { arbiter.handle_queue_request(each); },
                        [](const auto&) {}},
             content);
}

// A callee that would be interrupted stops by itself, when it hears the call.
bool CallControl::is_callee_talking_to_group(const CallParties& parties,
                                             mac::Priority priority) const {
  return parties.is_individual() && std::ranges::any_of(calls_, [&](const auto& each) {
           const cell::Request* holder = each.second.arbiter.holder();
           return !each.second.parties.is_individual() && holder != nullptr &&
                  holder->spurt.origin == parties.callee && !can_interrupt(priority, *holder);
         });
}

// A call that is only waiting out its hang time gives its slots to a new one, and after those a
// permanent transmission of lower priority. To priority 3 any lower call does, the lowest first.
std::optional<cell::DenyReason> CallControl::set_up(Instant now, const CallParties& parties,
                                                    mac::Priority priority) {
  if (parties.is_individual() && radios_in(parties).size() < 2) {
    return cell::DenyReason::callee_absent;
  }
  const auto is_in_the_way = [&](const Call& call) {
    return parties.is_individual() &&
           (call.parties.has(parties.caller) || call.parties.has(parties.callee));
  };
  std::vector<const Call*> yielding;
  mac::ChannelPool at_best = pool_;
  for (const auto& [id, call] : calls_) {
    const cell::Request* holder = call.arbiter.holder();
    if (holder == nullptr ||
        ((holder->is_permanent || is_in_the_way(call) || is_urgent(priority)) &&
         can_interrupt(priority, *holder))) {
      yielding.push_back(&call);
      at_best.end_call(id);
    } else if (is_in_the_way(call)) {
      return cell::DenyReason::callee_busy;
    }
  }
  if (!at_best.has_room_for(need_of(parties))) {
    return cell::DenyReason::no_channel;
  }
  std::ranges::sort(yielding, {}, [&](const Call* call) {
    const cell::Request* holder = call->arbiter.holder();
    return std::tuple(
        !is_in_the_way(*call), holder != nullptr, holder != nullptr && !holder->is_permanent,
        holder != nullptr ? holder->priority : mac::Priority::background, call->last_busy);
  });
  for (const Call* call : yielding) {
    if (is_in_the_way(*call) || !pool_.has_room_for(need_of(parties))) {
      end_call(call->id);
    }
  }
  const int id = next_call_id_++;
  calls_.emplace(id, Call{id, parties, {settings_.floor, frame_}, now});
  pool_.set_call(id, need_of(parties));
  return std::nullopt;
}

void CallControl::end_call(int id) {
  const CallParties parties = calls_.at(id).parties;
  send(parties, {cell::Disconnect{parties.group}});
  events_.push(CallChanged{parties});
  calls_.erase(id);
  pool_.end_call(id);
}

void CallControl::handle_speech(Instant now, NodeId sender, Call& call, cell::Speech speech) {
  // Listeners are told what was granted, and not what the talker claims.
  if (const cell::Request* holder = call.arbiter.holder()) {
    speech.priority = holder->priority;
  }
  if (!call.arbiter.handle_media(now, speech.spurt, speech.frame)) {
    return;
  }
  const CallParties& parties = call.parties;
  const NodeId talker = speech.spurt.origin;
  if (sender != talker) {
    gateways_[parties.group].carries_until = now + frame_.speech_timeout();
  }
  const auto forward = [&](NodeId to, int voice_slot) {
    outgoing_.push({parties.group, {speech, to, parties.is_individual()}, voice_slot});
  };
  forward(parties.peer_of(talker), wire);
  const mac::Channels& channels = pool_.channels_of(call.id);
  if (channels.stream > 0) {
    forward(NodeId::none, pool_.slot_of_stream(channels.stream));
    return;
  }
  std::vector<NodeId> listeners = radios_in(parties);
  // A talker on a radio has the first slot as its uplink.
  std::size_t slot = std::erase(listeners, sender);
  for (const NodeId listener : listeners) {
    if (slot < channels.slots.size()) {
      forward(listener, channels.slots[slot++]);
    }
  }
}

void CallControl::send(const CallParties& parties, cell::Message message) {
  message.is_individual = parties.is_individual();
  if (!message.is_individual || message.to != NodeId::none) {
    outgoing_.push({parties.group, std::move(message)});
    return;
  }
  for (const NodeId party : {parties.caller, parties.callee}) {
    message.to = party;
    if (auto* connect = std::get_if<cell::Connect>(&message.content)) {
      connect->peer = parties.peer_of(party);
    }
    outgoing_.push({parties.group, message});
  }
}

void CallControl::send_connect(Instant now, Call& call) {
  send(call.parties, {cell::Connect{call.parties.group, pool_.channels_of(call.id).stream}});
  call.next_connect =
      now + frame_.frames(call.parties.is_individual() ? individual_connect_interval_frames
                                                       : connect_interval_frames);
}

void CallControl::handle_timeout(Instant now) {
  if (now >= next_announcement_) {
    announce(now);
  }
  for (auto& [id, call] : calls_) {
    call.arbiter.handle_timeout(now);
  }
  settle(now);
}

void CallControl::settle(Instant now) {
  std::vector<int> over;
  for (auto& [id, call] : calls_) {
    settle_call(now, call);
    if (call.arbiter.holder() == nullptr &&
        (call.is_clearing || now >= call.last_busy + settings_.infrastructure.hang_time)) {
      over.push_back(id);
    }
  }
  for (const int id : over) {
    end_call(id);
  }
  const mac::SlotMask held = ~pool_.spare_slots() & (mac::mask_of(frame_.relay_slots + 1) - 1);
  const SlotUse use{static_cast<int>(calls_.size()), std::popcount(held), pool_.streams_in_use(),
                    pool_.active_streams()};
  if (std::exchange(announced_use_, use) != use) {
    events_.push(use);
  }
}

void CallControl::settle_call(Instant now, Call& call) {
  const mac::Channels& channels = pool_.channels_of(call.id);
  if (std::exchange(call.announced_channels, channels) != channels) {
    events_.push(CallChanged{call.parties, channels});
    call.next_connect = now;
  }
  if (now >= call.next_connect) {
    send_connect(now, call);
  }
  while (std::optional<cell::Message> message = call.arbiter.poll_message()) {
    if (auto* granted = std::get_if<cell::Granted>(&message->content)) {
      granted->uplink_slot = channels.slots.at(0);
    } else if (const auto* revoke = std::get_if<cell::Revoke>(&message->content);
               revoke != nullptr && revoke->reason == cell::RevokeReason::too_long) {
      rests_until_[message->to] = now + revoke->grace_ms * 1ms + settings_.floor.talk_rest;
    } else if (const auto* taken = std::get_if<cell::Taken>(&message->content);
               taken != nullptr && call.parties.is_individual() && message->to == NodeId::none) {
      // The only listener learns it from the speech.
      message->to = taken->spurt.origin;
    }
    send(call.parties, std::move(*message));
  }
  const cell::Request* holder = call.arbiter.holder();
  const std::pair state(call.arbiter.state(),
                        holder != nullptr ? holder->spurt.origin : NodeId::none);
  if (std::exchange(call.announced_state, state) != state) {
    events_.push(ArbiterChanged{call.parties, state.first, state.second});
    call.last_busy = now;
  }
}

Instant CallControl::poll_deadline() const {
  std::optional<Instant> deadline = next_announcement_;
  for (const auto& [id, call] : calls_) {
    deadline = earliest(earliest(deadline, call.next_connect), call.arbiter.poll_deadline());
  }
  return *deadline;
}

CallControl::Call* CallControl::find_call(int group, NodeId member, bool is_individual) {
  for (auto& [id, call] : calls_) {
    if (call.parties.group == group &&
        (is_individual ? call.parties.has(member) : !call.parties.is_individual())) {
      return &call;
    }
  }
  return nullptr;
}

mac::ChannelPool::Need CallControl::need_of(const CallParties& parties) const {
  return {static_cast<int>(radios_in(parties).size()), !parties.is_individual()};
}

}  // namespace talkaround::flowgraphs
