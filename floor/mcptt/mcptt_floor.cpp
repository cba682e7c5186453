// The states and timers of the `mcptt` floor, and how it follows another talker.
#include "floor/mcptt/mcptt_floor.hpp"

#include <utility>

namespace talkaround::floor {

using mac::McpttType;

McpttFloor::McpttFloor(NodeId self, const Settings& settings, mac::FrameShape frame, Random random)
    : self_(self),
      queues_(settings.queues),
      settings_(settings.mcptt),
      frame_(frame),
      may_originate_(settings_.originates),
      serial_(random.integer(0, (1 << mac::floor_note_serial_bits) - 1)),
      calls_(self, frame),
      own_(self, frame, random) {}

// There is no call control, so a group's call counts as set up at power-on.
void McpttFloor::join_call(Instant now) {
  if (!std::exchange(has_begun_, true) && !may_originate_) {
    enter(now, McpttState::silence);
  }
}

void McpttFloor::enter(Instant now, McpttState state) {
  using enum McpttState;
  const McpttStateRule& rule = mcptt_state_rules.at(static_cast<std::size_t>(state));
  if (std::exchange(state_, state) != state) {
    report(ProtocolState{rule.name});
  }
  may_originate_ = false;
  std::erase_if(timers_, [&](const auto& each) { return !rule.keeps(each.first); });
  if (state == silence || state == has_no_permission || state == start_stop) {
    queue_.clear();
  }
  if (state == silence) {
    arbitrator_ = candidate_ = NodeId::none;
    start(McpttTimer::t230, now);
  } else if ((state == has_no_permission || state == queued) &&
             !timers_.contains(McpttTimer::t203)) {
    start(McpttTimer::t203, now);
  }
}

void McpttFloor::start(McpttTimer timer, Instant now) {
  timers_[timer] = now + settings_.length(timer, frame_);
}

std::optional<Instant> McpttFloor::poll_deadline() const {
  std::optional<Instant> first = has_begun_ ? calls_.deadline() : Instant{};
  for (const auto& [timer, end] : timers_) {
    first = earliest(first, end);
  }
  return first;
}

void McpttFloor::handle_timeout(Instant now) {
  join_call(now);
  calls_.handle_timeout(now);
  const auto first =
      std::ranges::min_element(timers_, {}, [](const auto& each) { return each.second; });
  if (first != timers_.end() && first->second <= now) {
    handle_expiry(now, timers_.extract(first).key());
  }
  settle(now);
}

void McpttFloor::handle_expiry(Instant now, McpttTimer timer) {
  switch (timer) {
    case McpttTimer::t201:
      ask_again(now);
      break;
    case McpttTimer::t203:
      if (state_ == McpttState::has_no_permission) {
        enter(now, McpttState::silence);
      } else if (state_ == McpttState::queued) {
        arbitrator_ = candidate_ = NodeId::none;
        begin_asking(now);
      }
      break;
    case McpttTimer::position_request:
      sendings_ = 0;
      [[fallthrough]];
    case McpttTimer::t204:
      ask_position(now);
      break;
    case McpttTimer::t205:
      repeat_grant(now);
      break;
    case McpttTimer::t206:
      report(TimeWarning{self_});
      start(McpttTimer::t207, now);
      break;
    case McpttTimer::t207:
      own_.stop(Ending::time_limit);
      timers_[McpttTimer::overrun] = now + frame_.call_timeout();
      break;
    case McpttTimer::overrun:
      end_spurt(now, Ending::time_limit);
      break;
    case McpttTimer::t230:
      enter(now, McpttState::start_stop);
      break;
    case McpttTimer::t233:
      state_ == McpttState::queued ? answer(now, Answer::failed, McpttState::silence)
                                   : pass_floor_on(now);
      break;
    case McpttTimer::accept:
      take_floor(now, std::nullopt);
      break;
  }
}

// Acks and the other messages of direct mode serve the relays, and mean nothing to this floor.
void McpttFloor::handle_heard(Instant now, const mac::Heard& heard) {
  join_call(now);
  const mac::Message& message = heard.message;
  if (spurt_of(message).origin == self_) {
    return;
  }
  if (const auto* control = std::get_if<mac::Mcptt>(&message)) {
    handle_message(now, *control);
  } else if (const auto* release = std::get_if<mac::Release>(&message)) {
    // A gateway ends the speech from its cell with this.
    handle_released(now, release->spurt);
  } else if (const auto* voice = std::get_if<mac::Voice>(&message)) {
    handle_media(now, *voice);
    calls_.handle_heard(now, heard);
  } else if (std::holds_alternative<mac::Calling>(message)) {
    calls_.handle_heard(now, heard);
  }
  settle(now);
}

void McpttFloor::handle_message(Instant now, const mac::Mcptt& message) {
  const NodeId sender = message.spurt.origin;
  switch (message.type) {
    case McpttType::request:
      state_ == McpttState::pending_request ? handle_rival_request(now, message)
                                            : handle_request(now, message);
      break;
    case McpttType::granted:
      handle_granted(now, message);
      break;
    case McpttType::taken:
      if (!calls_.has_ended(now, message.spurt)) {
        handle_taken(now, sender, message.priority);
      }
      break;
    case McpttType::release:
      handle_released(now, message.spurt);
      break;
    case McpttType::queue_request:
      if (has_floor()) {
        tell_position(sender, false);
      }
      break;
    case McpttType::queue_info:
      inherit(message);
      [[fallthrough]];
    case McpttType::deny:
      handle_answer(now, message);
      break;
  }
}

bool McpttFloor::accept_as_arbitrator(NodeId sender) {
  if (arbitrator_ != NodeId::none && sender != arbitrator_ && sender != candidate_) {
    return false;
  }
  if (sender == candidate_ || arbitrator_ == NodeId::none) {
    candidate_ = NodeId::none;
  }
  arbitrator_ = sender;
  return true;
}

void McpttFloor::handle_media(Instant now, const mac::Voice& voice) {
  // A Release can overtake the last frames, which must not then bring their talker back.
  if (has_floor() || voice.is_test || calls_.has_ended(now, voice.spurt)) {
    return;
  }
  if (!voice.is_permanent) {
    keyed_until_ = now + frame_.call_timeout();
  }
  if (state_ == McpttState::pending_granted) {
    enter(now, McpttState::has_no_permission);
  }
  if (!accept_as_arbitrator(voice.spurt.origin)) {
    return;
  }
  // A last frame has no room for the mark of an emergency.
  if (!voice.is_last && candidate_ == NodeId::none) {
    talker_priority_ = voice.priority;
  }
  if (state_ == McpttState::pending_request) {
    sendings_ = 1;
  } else if (state_ != McpttState::queued) {
    enter(now, McpttState::has_no_permission);
  }
  start(McpttTimer::t203, now);
}

void McpttFloor::handle_taken(Instant now, NodeId talker, mac::Priority priority) {
  if (state_ == McpttState::pending_request) {
    ask_afresh(now);
  } else if (knows_no_talker()) {
    enter(now, McpttState::has_no_permission);
  } else {
    return;
  }
  arbitrator_ = talker;
  talker_priority_ = priority;
}

void McpttFloor::handle_granted(Instant now, const mac::Mcptt& granted) {
  const NodeId sender = granted.spurt.origin;
  if (granted.user != sender) {
    calls_.handle_end(now, granted.spurt);
  }
  if (granted.user == self_) {
    handle_answer(now, granted);
    return;
  }
  if (knows_no_talker()) {
    enter(now, McpttState::has_no_permission);
  } else if (has_floor() || state_ == McpttState::pending_granted ||
             !accept_as_arbitrator(sender)) {
    return;
  } else if (state_ == McpttState::pending_request) {
    ask_afresh(now);
  }
  candidate_ = granted.user;
  talker_priority_ = granted.priority;
  start(McpttTimer::t203, now);
}

// From an arbitrator it frees the floor, and from another node it withdraws a request.
void McpttFloor::handle_released(Instant now, mac::SpurtId spurt) {
  calls_.handle_end(now, spurt);
  queue_.remove(spurt.origin);
  if (state_ == McpttState::has_no_permission &&
      (spurt.origin == arbitrator_ || spurt.origin == candidate_)) {
    enter(now, McpttState::silence);
  }
}

void McpttFloor::handle_shutdown(Instant now, Ending reason) {
  if (press_) {
    handle_release(now);
  }
  if (has_floor()) {
    queue_.clear();
    grantee_.reset();
    end_spurt(now, reason);
  }
  enter(now, McpttState::start_stop);
  announce({State::idle, NodeId::none});
}

void McpttFloor::write(mac::Mcptt message) {
  message.spurt = own_.spurt();
  message.serial = serial_ = (serial_ + 1) % (1 << mac::floor_note_serial_bits);
  message.repeats = settings_.hops - 1;
  message.queues = queues_;
  send(message);
}

void McpttFloor::settle(Instant now) {
  serve_press(now);
  if (const std::optional<mac::Calling> calling = own_.poll_calling(now)) {
    send(*calling);
  }
  const NodeId talker = candidate_ != NodeId::none ? candidate_ : arbitrator_;
  if (has_floor()) {
    announce(own_.state());
  } else if (talker != NodeId::none) {
    announce({State::listening, talker, is_emergency(talker_priority_)});
  } else {
    announce({State::idle, NodeId::none});
  }
}

bool McpttFloor::is_in_keyed_call(Instant now) const {
  const std::optional<Intent>& intent = has_floor() ? own_.intent() : press_;
  return (intent && !intent->is_permanent) || now < keyed_until_;
}

bool McpttFloor::is_open_to(Instant now, const Intent& intent) const {
  if (state_ == McpttState::has_no_permission) {
    return intent.priority > talker_priority_;
  }
  return knows_no_talker() && !is_air_full(now, intent.priority);
}

bool McpttFloor::lets_through(Instant now, const mac::Voice& voice) const {
  const bool is_trailing = arbitrator_ == NodeId::none && calls_.has_ended(now, voice.spurt);
  return !has_floor() && !voice.is_test && (voice.spurt.origin == arbitrator_ || is_trailing) &&
         (!voice.is_individual || calls_.is_called_by(now, voice.spurt));
}

}  // namespace talkaround::floor
