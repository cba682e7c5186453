// What the floor hears, and how two talkers are settled.
#include "floor/direct/direct_floor.hpp"

#include <utility>

namespace talkaround::floor {

DirectFloor::DirectFloor(NodeId self, Settings settings, mac::FrameShape frame, Random random)
    : self_(self),
      settings_(std::move(settings)),
      frame_(frame),
      random_(random),
      timers_(frame, random_),
      calls_(self, frame),
      spurt_numbers_(random_) {}

void DirectFloor::enter_state_without_floor() {
  if (press_) {
    machine_.enter(DirectState::waiting);
  } else {
    machine_.enter(calls_.followed() != nullptr ? DirectState::listening : DirectState::idle);
  }
}

void DirectFloor::handle_heard(Instant now, const mac::Heard& heard) {
  if (spurt_of(heard.message).origin != self_) {
    handle_about_other_spurt(now, heard);
  } else if (has_floor() && spurt_of(heard.message) == own_->call.spurt) {
    handle_about_own_spurt(now, heard);
  }
  settle(now);
}

void DirectFloor::handle_about_own_spurt(Instant now, const mac::Heard& heard) {
  const mac::Message& message = heard.message;
  if (const auto* request = std::get_if<mac::FloorRequest>(&message)) {
    handle_request(now, *request);
  } else if (const auto* collision = std::get_if<mac::Collision>(&message)) {
    const Call winner{collision->winner, collision->winner_priority};
    if ((collision->is_final || winner.beats(own_->call)) && !calls_.has_ended(now, winner.spurt)) {
      calls_.handle_report(now, winner);
      end_spurt(now, Ending::collision, winner.spurt.origin);
    }
  } else if (std::holds_alternative<mac::Move>(message) && own_->callee == NodeId::none) {
    // Somebody is trying to listen.
    handle_ack(now);
  } else if (const auto* ack = std::get_if<mac::ForwardedAck>(&message);
             ack != nullptr || std::holds_alternative<mac::Ack>(message)) {
    const NodeId listener = ack != nullptr ? ack->listener : heard.sender;
    if (own_->callee == NodeId::none || own_->callee == listener) {
      handle_ack(now);
    }
  }
}

void DirectFloor::handle_request(Instant now, const mac::FloorRequest& request) {
  own_->queue.handle_request(now, request);
  if (request.is_withdrawn) {
    return;
  }
  if (state() != DirectState::testing &&
      !interrupts(request.priority, own_->call.priority, own_->call.is_permanent)) {
    const std::vector<NodeId> waiting = own_->queue.in_order(now);
    const auto ahead = std::ranges::find(waiting, request.requester) - waiting.begin();
    send(mac::QueuePlace{request.spurt, request.requester, static_cast<int>(ahead) + 1});
  } else if (!own_->cut_by) {
    cut_short(Ending::pre_empted);
    own_->interrupted_by = request.requester;
  }
}

// For as long as the speech comes, so that the call does not hang on every Calling getting through.
void DirectFloor::answer_caller(Instant now, const mac::Heard& heard) {
  const mac::SpurtId spurt = spurt_of(heard.message);
  const bool is_sign = std::holds_alternative<mac::Voice>(heard.message) ||
                       std::holds_alternative<mac::Calling>(heard.message);
  if (is_sign && calls_.is_called_by(now, spurt) && !calls_.has_ended(now, spurt) && !has_floor() &&
      !timers_.is_running(Timer::calling, now)) {
    send(mac::ForwardedAck{.spurt = spurt, .listener = self_});
    timers_.start(Timer::calling, now);
  }
}

void DirectFloor::handle_about_other_spurt(Instant now, const mac::Heard& heard) {
  const mac::SpurtId spurt = spurt_of(heard.message);
  const bool is_news = !calls_.has_ended(now, spurt);
  calls_.handle_heard(now, heard);
  if (const auto* voice = std::get_if<mac::Voice>(&heard.message)) {
    if (!voice->is_last && voice->is_ending_soon) {
      warn(spurt);
    } else if (voice->is_last && voice->is_handed_over && is_news) {
      reserve_for(now, NodeId::none);
    }
  } else if (const auto* collision = std::get_if<mac::Collision>(&heard.message)) {
    handle_collision(now, *collision);
  } else if (const auto* release = std::get_if<mac::Release>(&heard.message)) {
    if (release->is_conceded && has_floor()) {
      timers_.set_end(Timer::retake, now + timers_.length(Timer::retake_conceded));
      await_listeners(now);
    } else if (!release->is_conceded && release->next != NodeId::none && is_news) {
      timers_.start(Timer::reservation, now);
    }
    reserved_for_ = release->next;
  } else if (const auto* place = std::get_if<mac::QueuePlace>(&heard.message);
             place != nullptr && place->requester == self_ && press_ && press_->is_queued &&
             std::exchange(press_->position, place->position) != place->position) {
    report(QueuePosition{place->position});
  }
  answer_caller(now, heard);
}

// One witness at a time is enough. The winner waits for the loser to fall silent.
void DirectFloor::handle_collision(Instant now, const mac::Collision& collision) {
  timers_.start(Timer::collision_notice, now);
  if (calls_.has_ended(now, collision.winner)) {
    return;
  }
  calls_.handle_beaten(now, collision.spurt);
  if (has_floor() && collision.winner == own_->call.spurt &&
      !calls_.has_ended(now, collision.spurt)) {
    timers_.start(Timer::retake, now);
    await_listeners(now);
  }
}

void DirectFloor::handle_timeout(Instant now) {
  calls_.handle_timeout(now);
  if (!has_floor()) {
    enter_state_without_floor();
  } else if (timers_.has_expired(Timer::ack, now)) {
    handle_missing_ack(now);
  } else if (timers_.has_expired(Timer::overrun, now)) {
    end_spurt(now, Ending::time_limit);
  }
  keep_alive(now);
  settle(now);
}

void DirectFloor::handle_shutdown(Instant now, Ending reason) {
  if (press_) {
    handle_release(now);
  }
  if (has_floor()) {
    end_spurt(now, reason);
  }
  settings_.keep_alive = {};
  announce({State::idle, NodeId::none});
}

std::optional<Instant> DirectFloor::poll_deadline() const {
  std::optional<Instant> deadline = calls_.deadline();
  if (concession_) {
    deadline = earliest(deadline, timers_.end(Timer::beaten));
  }
  if (state() >= DirectState::waiting) {
    deadline = earliest(deadline, timers_.end(Timer::review));
  }
  if (has_floor()) {
    return earliest(earliest(deadline, timers_.end(Timer::ack)), timers_.end(Timer::test_frame));
  }
  return settings_.keep_alive > 0s
             ? earliest(deadline, timers_.end(Timer::keep_alive).value_or(Instant{}))
             : deadline;
}

void DirectFloor::settle(Instant now) {
  timers_.start(Timer::review, now);
  settle_collisions(now);
  concede(now);
  if (has_floor() || calls_.followed() != nullptr || is_air_full(now, mac::Priority::normal)) {
    timers_.start(Timer::quiet, now);
  }
  if (!has_floor()) {
    enter_state_without_floor();
  }
  if (state() == DirectState::waiting) {
    serve_press(now);
  }
  if (has_keyed_call()) {
    timers_.start(Timer::keyed, now);
  }
  announce_state();
}

// With the winner's speech, the node has that one's frame timing. In any other, its Release would
// meet that speech at every hop.
void DirectFloor::concede(Instant now) {
  const Call* call = calls_.followed();
  if (concession_ &&
      (timers_.has_expired(Timer::beaten, now) ||
       (call != nullptr && call->spurt.origin == concession_->next && call->last_speech == now))) {
    send(*std::exchange(concession_, std::nullopt));
  }
}

// An urgent call makes its own room.
bool DirectFloor::is_air_full(Instant now, mac::Priority priority) const {
  return timers_.is_running(Timer::foreign, now) && !has_room() && !is_urgent(priority);
}

// A call that is known only from Acks may be out of reach. One that was on offer before this node's
// own began has shown that it is.
bool DirectFloor::must_meet(const Call& rival) const {
  return rival.last_speech || rival.last_first_hand ||
         calls_.have_begun_together(rival, own_->call) ||
         (rival.is_on_offer && rival.known_since > own_->call.known_since);
}

void DirectFloor::settle_collisions(Instant now) {
  if (has_floor()) {
    own_->call.last_first_hand = now;
  } else if (calls_.followed() == nullptr) {
    return;
  }
  const Call mine = has_floor() ? own_->call : *calls_.followed();
  for (const Call& rival : calls_.rivals_of(mine)) {
    if (has_floor() ? !must_meet(rival) : !calls_.must_settle(rival, mine)) {
      continue;
    }
    if (has_floor() && rival.beats(mine)) {
      end_spurt(now, Ending::collision, rival.spurt.origin);
      return;
    }
    const auto [winner, loser] =
        rival.beats(mine) ? std::pair(rival, mine) : std::pair(mine, rival);
    // Only while the loser still shows itself, since it may have stopped unheard.
    if (!timers_.is_running(Timer::collision_notice, now) &&
        now - loser.last_heard < frame_.duration) {
      const mac::Collision collision{
          .spurt = loser.spurt, .winner = winner.spurt, .winner_priority = winner.priority};
      send(collision);
      handle_collision(now, collision);
    }
  }
}

bool DirectFloor::has_keyed_call() const {
  if (press_ && !press_->intent.is_permanent) {
    return true;
  }
  const Call* call = has_floor() ? &own_->call : calls_.followed();
  return call != nullptr && !call->is_test && !call->is_permanent &&
         (has_floor() || call->last_speech);
}

bool DirectFloor::is_open_to(Instant now, const Intent& intent) const {
  if (state() == DirectState::listening) {
    return interrupts(intent.priority, calls_.followed()->priority,
                      calls_.followed()->is_permanent);
  }
  return state() == DirectState::idle && !is_air_full(now, intent.priority) &&
         !timers_.is_running(Timer::reservation, now);
}

void DirectFloor::warn(mac::SpurtId spurt) {
  if (std::exchange(warned_of_, spurt) != spurt) {
    report(TimeWarning{spurt.origin});
  }
}

// The user is shown who talks. A test spurt is nobody's business but the relays'.
void DirectFloor::announce_state() {
  const Call* call = calls_.followed();
  if (state() == DirectState::talking) {
    announce({State::talking, self_, is_emergency(own_->call.priority)});
  } else if (state() == DirectState::finishing) {
    announce({State::finishing, self_, is_emergency(own_->call.priority)});
  } else if (call != nullptr && !call->is_test) {
    announce({State::listening, call->spurt.origin, is_emergency(call->priority)});
  } else {
    announce({State::idle, NodeId::none});
  }
}

}  // namespace talkaround::floor
