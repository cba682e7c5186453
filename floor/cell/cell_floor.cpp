#include "floor/cell/cell_floor.hpp"

namespace talkaround::floor {
namespace {

namespace cell = mac::cell;

constexpr double cell_tick_frames = 0.25;
// An answer is back within the first. The spread parts requests that collided.
constexpr double least_repeat_frames = 1.5;
constexpr double most_repeat_frames = 3;
constexpr double patient_repeat_frames = 12;
// Longer than it takes to notice that the control node is gone, so that direct mode gets the press.
constexpr double patience_frames = 50;
constexpr int farewell_tries = 4;
// An Idle can wait in a queue, and so come after the grant that followed it.
constexpr int stale_idle_frames = 6;
// The last frame and its Release then reach the arbiter within the grace time.
constexpr double wind_down_frames = 2;

CallKey call_of(const Intent& intent) { return {intent.group, intent.callee != NodeId::none}; }

}  // namespace

CellFloor::CellFloor(NodeId self, Settings settings, mac::FrameShape frame, Random random)
    : self_(self),
      settings_(std::move(settings)),
      frame_(frame),
      random_(random),
      calls_(self, frame),
      spurt_numbers_(random_) {}

void CellFloor::send(CallKey call, cell::Content content, int voice_slot) {
  outgoing_.push({call.group, {std::move(content), NodeId::none, call.is_individual}, voice_slot});
}

void CellFloor::handle_press(Instant now, const Intent& intent) {
  if (!press_ && (!own_ || own_->is_released)) {
    press_ = {
        intent, {self_, spurt_numbers_.take(intent)}, now, now + frame_.frames(patience_frames)};
  }
  settle(now);
}

void CellFloor::handle_release(Instant now) {
  if (press_) {
    farewells_.push_back({call_of(press_->intent), {press_->spurt}});
    answer(Answer::abandoned);
  } else if (own_) {
    own_->is_released = true;
  }
  settle(now);
}

void CellFloor::handle_clear(Instant now) {
  if (own_) {
    own_->clears_call = true;
  } else {
    for (const auto& [key, call] : calls_.all()) {
      farewells_.push_back({key, {.spurt = {self_, spurt_numbers_.next()}, .clears_call = true}});
    }
  }
  handle_release(now);
}

std::optional<Intent> CellFloor::take_back_press() {
  const std::optional<Press> press = std::exchange(press_, std::nullopt);
  return press ? std::optional(press->intent) : std::nullopt;
}

void CellFloor::answer(Answer answer) {
  events_.push(answer);
  press_.reset();
}

bool CellFloor::is_connected(const Intent& intent) const {
  const ConnectedCalls::Call* call = calls_.find(call_of(intent));
  return call != nullptr && call->peer == intent.callee;
}

void CellFloor::serve_press(Instant now) {
  if (now >= press_->gives_up_at) {
    farewells_.push_back({call_of(press_->intent), {press_->spurt}});
    answer(Answer::failed);
    return;
  }
  if (now < press_->next_try) {
    return;
  }
  const Intent& intent = press_->intent;
  const cell::Request request{press_->spurt, intent.callee, intent.priority, intent.is_permanent};
  if (press_->is_queued && press_->is_acknowledged) {
    send(call_of(intent), cell::QueueRequest{press_->spurt});
  } else if (is_connected(intent)) {
    send(call_of(intent), request);
  } else {
    send(call_of(intent), cell::CallSetup{request, settings_.combines_setup});
  }
  press_->next_try = now + frame_.frames(random_.uniform(least_repeat_frames, most_repeat_frames));
}

void CellFloor::wait_patiently(Instant now) {
  press_->is_acknowledged = true;
  press_->next_try = now + frame_.frames(patient_repeat_frames);
  press_->gives_up_at = press_->next_try + frame_.frames(patience_frames);
}

void CellFloor::handle_message(Instant now, int group, const cell::Message& message) {
  if (message.to != self_ && message.to != NodeId::none) {
    return;
  }
  const CallKey call{group, message.is_individual};
  const bool was_connected = press_ && is_connected(press_->intent);
  calls_.handle_message(now, call, message.content);
  if (press_ && !settings_.combines_setup && !was_connected && is_connected(press_->intent)) {
    press_->next_try = now;
  }
  std::visit([&](const auto& content) { this->handle(now, call, content); }, message.content);
  settle(now);
}

void CellFloor::handle(Instant now, CallKey call, const cell::Granted& granted) {
  if (own_ && own_->spurt == granted.spurt) {
    own_->confirmed = now;
  } else if (!own_ && press_ && press_->spurt == granted.spurt) {
    own_ = {press_->intent, granted.spurt, granted.uplink_slot, now};
    if (!own_->intent.is_permanent) {
      own_->talks_over = interrupter_of(own_->intent);
    }
    if (granted.limit_s != cell::unlimited_s) {
      own_->warns_at = now + granted.limit_s * 1s - settings_.talk_warning;
    }
    press_.reset();
    events_.push(Granted{granted.spurt, now, {}, false});
  } else {
    send(call, cell::Release{granted.spurt});
  }
}

void CellFloor::handle(Instant now, CallKey call, const cell::Taken& taken) {
  if (own_ && own_->spurt == taken.spurt) {
    own_->confirmed = now;
    own_->intent.priority = taken.priority;
  } else if (own_ && call == call_of(own_->intent) && taken.spurt.origin != self_) {
    end_spurt(own_->stops_at ? own_->stopped_by : Ending::pre_empted);
  }
  std::erase_if(farewells_, [&](const Farewell& each) {
    return each.call == call && each.release.names_last_frame && each.release.spurt != taken.spurt;
  });
  if (taken.needs_ack) {
    send(call, cell::Ack{taken.spurt});
  }
}

void CellFloor::handle(Instant now, CallKey /*call*/, const cell::Revoke& revoke) {
  if (!own_ || own_->spurt != revoke.spurt) {
    return;
  }
  if (revoke.reason == cell::RevokeReason::not_granted) {
    end_spurt(own_->stops_at ? own_->stopped_by : Ending::no_ack);
    return;
  }
  own_->confirmed = now;
  if (!own_->stops_at) {
    // A permanent transmission has no sentence to finish.
    own_->stops_at = own_->intent.is_permanent
                         ? now
                         : now + revoke.grace_ms * 1ms - frame_.frames(wind_down_frames);
    own_->stopped_by =
        revoke.reason == cell::RevokeReason::too_long ? Ending::time_limit : Ending::pre_empted;
    events_.push(Revoked{own_->stopped_by});
  }
}

void CellFloor::handle(Instant /*now*/, CallKey /*call*/, const cell::Deny& deny) {
  if (press_ && press_->spurt == deny.spurt) {
    events_.push(Refused{deny.reason});
    answer(Answer::denied);
  }
}

void CellFloor::handle(Instant now, CallKey /*call*/, const cell::Ack& ack) {
  if (press_ && press_->spurt == ack.spurt) {
    wait_patiently(now);
  }
}

void CellFloor::handle(Instant now, CallKey /*call*/, const cell::QueueStatus& status) {
  if (!press_ || press_->spurt != status.spurt) {
    return;
  }
  if (status.position == 0) {
    press_->is_acknowledged = false;
    return;
  }
  wait_patiently(now);
  if (!std::exchange(press_->is_queued, true)) {
    events_.push(Answer::queued);
  }
  events_.push(QueuePosition{status.position});
}

void CellFloor::handle(Instant /*now*/, CallKey call, const cell::Idle& /*idle*/) {
  // The arbiter has stopped hearing this talker.
  if (own_ && call == call_of(own_->intent) && own_->next_frame > stale_idle_frames) {
    end_spurt(own_->stops_at ? own_->stopped_by : Ending::no_ack);
  }
  std::erase_if(farewells_, [&](const Farewell& each) {
    return each.call == call && each.release.names_last_frame && !each.release.clears_call;
  });
}

void CellFloor::handle(Instant /*now*/, CallKey call, const cell::Speech& speech) {
  if (speech.is_ending_soon && call == calls_.followed() &&
      std::exchange(warned_of_, speech.spurt) != speech.spurt) {
    events_.push(TimeWarning{speech.spurt.origin});
  }
}

void CellFloor::handle(Instant /*now*/, CallKey call, const cell::Disconnect& /*disconnect*/) {
  if (own_ && call == call_of(own_->intent)) {
    end_spurt(Ending::pre_empted);
  }
  std::erase_if(farewells_, [&](const Farewell& each) { return each.call == call; });
}

void CellFloor::handle_speech(Instant now, Bytes speech, bool is_last) {
  if (!own_) {
    return;
  }
  const bool is_cut = is_due(own_->stops_at, now);
  const bool is_ending_soon = is_due(own_->warns_at, now);
  if (is_ending_soon && std::exchange(warned_of_, own_->spurt) != own_->spurt) {
    events_.push(TimeWarning{self_});
  }
  const Intent& intent = own_->intent;
  send(call_of(intent),
       cell::Speech{own_->spurt, own_->next_frame, intent.priority, intent.is_permanent,
                    is_last || is_cut, is_ending_soon, std::move(speech)},
       own_->uplink_slot);
  own_->last_frame = own_->next_frame;
  own_->next_frame = (own_->next_frame + 1) % (1 << mac::frame_number_bits);
  if (is_last || is_cut) {
    end_spurt(own_->stopped_by);
  }
  settle(now);
}

void CellFloor::end_spurt(Ending reason) {
  farewells_.push_back({call_of(own_->intent),
                        {own_->spurt, own_->last_frame.has_value(), own_->last_frame.value_or(0),
                         own_->clears_call}});
  events_.push(Ended{reason, false});
  own_.reset();
}

void CellFloor::handle_timeout(Instant now) {
  calls_.handle_timeout(now);
  if (own_ && now - own_->confirmed >= cell::silence_timeout(frame_)) {
    end_spurt(Ending::no_ack);
  }
  settle(now);
}

void CellFloor::handle_shutdown(Instant now, Ending reason) {
  if (press_) {
    handle_release(now);
  }
  if (own_) {
    end_spurt(reason);
  }
  calls_ = ConnectedCalls(self_, frame_);
  settle(now);
  farewells_.clear();
}

void CellFloor::settle(Instant now) {
  last_settled_ = now;
  for (Farewell& farewell : farewells_) {
    if (now >= farewell.next_try) {
      send(farewell.call, farewell.release);
      ++farewell.tries;
      farewell.next_try = now + frame_.frames(random_.uniform(2, most_repeat_frames));
    }
  }
  std::erase_if(farewells_, [](const Farewell& each) { return each.tries == farewell_tries; });
  if (own_ && !own_->stops_at && must_yield()) {
    own_->stops_at = now;
    own_->stopped_by = Ending::pre_empted;
  }
  if (press_ && !own_) {
    serve_press(now);
  }

  StateChanged state{State::idle, NodeId::none};
  if (own_) {
    state = {own_->is_released ? State::finishing : State::talking, self_,
             is_emergency(own_->intent.priority), own_->intent.group};
  } else if (const std::optional<CallKey> followed = calls_.followed()) {
    const CellTalker& talker = calls_.find(*followed)->talker;
    state = {State::listening, talker->spurt.origin, is_emergency(talker->priority),
             followed->group};
  }
  if (std::exchange(announced_, state) != state) {
    events_.push(state);
  }
}

std::optional<Instant> CellFloor::poll_deadline() const {
  if (own_ || press_ || !farewells_.empty()) {
    return last_settled_ + frame_.frames(cell_tick_frames);
  }
  return calls_.all().empty() ? std::nullopt : std::optional(last_settled_ + frame_.duration);
}

// A terminal cannot listen while it talks, so a talker in another of its calls interrupts it too.
std::optional<mac::SpurtId> CellFloor::interrupter_of(const Intent& intent) const {
  const std::optional<CallKey> other = calls_.followed();
  if (!other || *other == call_of(intent)) {
    return std::nullopt;
  }
  const CellTalker& talker = calls_.find(*other)->talker;
  return interrupts(talker->priority, intent.priority, intent.is_permanent)
             ? std::optional(talker->spurt)
             : std::nullopt;
}

bool CellFloor::must_yield() const {
  const std::optional<mac::SpurtId> interrupter = interrupter_of(own_->intent);
  return interrupter && interrupter != own_->talks_over;
}

bool CellFloor::is_open_to(const Intent& intent) const {
  const ConnectedCalls::Call* call = calls_.find(call_of(intent));
  return !own_ && !press_ && !interrupter_of(intent) &&
         (call == nullptr || !call->talker ||
          interrupts(intent.priority, call->talker->priority, call->talker->is_permanent));
}

bool CellFloor::lets_through(int group, const cell::Message& message) const {
  const CallKey call{group, message.is_individual};
  const auto& speech = std::get<cell::Speech>(message.content);
  return !own_ && speech.spurt.origin != self_ &&
         (message.to == self_ || message.to == NodeId::none) && calls_.find(call) != nullptr &&
         calls_.followed().value_or(call) == call;
}

}  // namespace talkaround::floor
