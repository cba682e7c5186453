// The floor while this node has it.
#include <utility>

#include "floor/direct/direct_floor.hpp"

namespace talkaround::floor {
namespace {

// For a permanent transmission, which has no time limit and needs nobody to answer.
constexpr Duration for_ever = std::chrono::years(100);

}  // namespace

Duration DirectFloor::talk_time_left(Instant now, const Intent& intent) const {
  return timers_.is_running(Timer::rest, now) && !is_emergency(intent.priority)
             ? talk_time_left_
             : settings_.talk_limit;
}

void DirectFloor::begin_spurt(Instant now, const Intent& intent, DirectState entered) {
  machine_.enter(entered);
  const bool is_test = entered == DirectState::testing;
  const mac::SpurtId spurt{self_, spurt_numbers_.take(intent)};
  own_.emplace(OwnSpurt{.call = {.spurt = spurt,
                                 .priority = intent.priority,
                                 .is_test = is_test,
                                 .first_heard = now,
                                 .is_permanent = intent.is_permanent,
                                 .known_since = now},
                        .queue = RequestQueue(frame_),
                        .callee = intent.callee});

  // The spurt that has just ended still has its last frame to send, in the old timing.
  // An individual call's Calling must get ahead of its first frame.
  const bool is_individual = intent.callee != NodeId::none;
  const bool keeps_timing = is_test || is_individual || last_own_end_ == now;
  const Duration lead_in = keeps_timing ? 0ns : timers_.length(Timer::lead_in);
  const Duration limit = is_test ? timers_.length(Timer::test_spurt) : talk_time_left(now, intent);
  const Duration first_ack =
      timers_.length(is_individual ? Timer::first_individual_ack : Timer::ack);
  timers_.set_end(Timer::ack, now + (intent.is_permanent ? for_ever : first_ack));
  timers_.set_end(Timer::talk_time, now + (intent.is_permanent ? for_ever : limit));
  timers_.start(Timer::overrun, *timers_.end(Timer::talk_time));
  timers_.set_end(Timer::taken, now + timers_.length(Timer::first_taken));
  timers_.start(Timer::race, now);
  timers_.stop(Timer::retake);
  timers_.stop(Timer::calling);
  timers_.stop(Timer::reservation);
  if (is_test) {
    timers_.start(Timer::test_frame, now);
  }
  // The last call's Acks and Release are still under way, in its frame timing.
  const bool follows_call = !keeps_timing && timers_.is_running(Timer::quiet, now);
  report(Granted{spurt, now, lead_in, is_test, follows_call});
  call_callee(now);
}

void DirectFloor::call_callee(Instant now) {
  if (own_->callee != NodeId::none && !timers_.is_running(Timer::calling, now)) {
    send(mac::Calling{own_->call.spurt, own_->callee});
    timers_.start(Timer::calling, now);
  }
}

void DirectFloor::handle_ack(Instant now) {
  own_->last_acknowledged = now;
  if (std::exchange(own_->has_lost_contact, false)) {
    report(Contact{.is_lost = false});
    timers_.start(Timer::ack, now);
  }
  await_listeners(now);
}

// Also for the winner of a race, whose listeners may all have been following the loser.
void DirectFloor::await_listeners(Instant now) {
  timers_.set_end(Timer::ack, std::max(*timers_.end(Timer::ack), now + timers_.length(Timer::ack)));
}

// Listeners that were there are likely to be back, and may be hearing it all along. So may those of
// an urgent call that has forced its way onto full air, where other groups' speech covers the Acks.
void DirectFloor::handle_missing_ack(Instant now) {
  const bool may_be_heard = own_->last_acknowledged || (is_urgent(own_->call.priority) &&
                                                        timers_.is_running(Timer::foreign, now));
  if (state() == DirectState::talking && may_be_heard &&
      !std::exchange(own_->has_lost_contact, true)) {
    report(Contact{.is_lost = true});
    timers_.set_end(Timer::ack, now + timers_.length(Timer::dropout));
  } else {
    end_spurt(now, Ending::no_ack);
  }
}

void DirectFloor::cut_short(Ending reason) {
  own_->cut_by = reason;
  if (state() == DirectState::talking) {
    machine_.enter(DirectState::finishing);
  }
}

void DirectFloor::handle_speech(Instant now, Bytes speech, bool is_last) {
  if (has_floor()) {
    send_frame(now, std::move(speech), is_last);
    settle(now);
  }
}

void DirectFloor::send_frame(Instant now, Bytes speech, bool is_last) {
  if (timers_.has_expired(Timer::talk_time, now) && !own_->cut_by && !own_->is_released) {
    cut_short(Ending::time_limit);
  }
  const Call& call = own_->call;
  Backlog& backlog = own_->backlog;
  backlog.push(std::move(speech), is_last);
  // Rather a little too soon than never.
  const bool may_go_back = timers_.is_running(Timer::race, now) && !call.is_test && !own_->cut_by;
  if (timers_.end(Timer::retake) && !call.is_test && !own_->cut_by &&
      (timers_.has_expired(Timer::retake, now) || !may_go_back)) {
    timers_.stop(Timer::retake);
    backlog.rewind();
  }
  Backlog::Frame frame = backlog.take_next(may_go_back);
  const bool ends = frame.is_last || own_->cut_by;
  const bool is_ending_soon =
      !call.is_test && timers_.has_expired(Timer::talk_time, now + settings_.talk_warning);
  send(mac::Voice{.spurt = call.spurt,
                  .frame = frame.number,
                  .take = backlog.take(),
                  .priority = call.priority,
                  .is_last = ends,
                  .is_handed_over = ends && own_->queue.first(now) != NodeId::none,
                  .is_ending_soon = is_ending_soon,
                  .is_test = call.is_test,
                  .speech = std::move(frame.speech),
                  .is_permanent = call.is_permanent,
                  .is_individual = own_->callee != NodeId::none});
  call_callee(now);
  own_->has_sent = true;
  if (is_ending_soon) {
    warn(call.spurt);
  }
  if (ends) {
    end_spurt(now, own_->is_released ? Ending::release : own_->cut_by.value_or(Ending::release));
  } else if (timers_.has_expired(Timer::taken, now)) {
    send(mac::Taken{call.spurt, call.priority});
    // With no Ack yet, the only neighbour may be a talker whose speech coincides with this one's.
    // But beside other groups, frequent Takens would fill the few slots that are left for Acks.
    const bool is_eager = !own_->last_acknowledged && !timers_.is_running(Timer::foreign, now);
    timers_.set_end(Timer::taken,
                    now + timers_.length(is_eager ? Timer::unanswered_taken : Timer::taken));
  }
}

void DirectFloor::end_spurt(Instant now, Ending reason, NodeId winner) {
  const NodeId next =
      own_->interrupted_by != NodeId::none ? own_->interrupted_by : own_->queue.first(now);
  if (winner != NodeId::none && own_->has_sent) {
    concession_ = {own_->call.spurt, winner, true};
    timers_.start(Timer::beaten, now);
  } else if (winner != NodeId::none) {
    send(mac::Release{own_->call.spurt});
  } else {
    // A node that is switched off sends no last frame, and one Release can meet an Ack.
    const bool is_only_sign = reason == Ending::power_off && next == NodeId::none;
    for (int left = is_only_sign ? 3 : 1; left > 0; --left) {
      send(mac::Release{own_->call.spurt, next});
    }
    if (next != NodeId::none) {
      reserve_for(now, next);
    }
  }
  if (!own_->call.is_test && !own_->call.is_permanent) {
    timers_.set_end(Timer::rest, now + settings_.talk_rest);
    talk_time_left_ = *timers_.end(Timer::talk_time) - now;
  }
  last_own_end_ = now;
  timers_.stop(Timer::keep_alive);
  timers_.stop(Timer::test_frame);
  report(Ended{reason, own_->call.is_test});
  own_.reset();
  enter_state_without_floor();
}

void DirectFloor::reserve_for(Instant now, NodeId next) {
  timers_.start(Timer::reservation, now);
  reserved_for_ = next;
}

void DirectFloor::keep_alive(Instant now) {
  if (timers_.has_expired(Timer::test_frame, now)) {
    timers_.start(Timer::test_frame, *timers_.end(Timer::test_frame));
    send_frame(now, {}, press_ || timers_.has_expired(Timer::talk_time, now));
    return;
  }
  if (has_floor() || settings_.keep_alive == 0s || timers_.is_running(Timer::keep_alive, now)) {
    return;
  }
  if (!timers_.has_expired(Timer::keep_alive, now)) {
    timers_.set_end(Timer::keep_alive,
                    now + from_seconds(to_seconds(settings_.keep_alive) * random_.uniform(0.5, 1)));
  } else if (state() != DirectState::idle || timers_.is_running(Timer::quiet, now) ||
             timers_.is_running(Timer::foreign, now)) {
    timers_.set_end(Timer::keep_alive, now + timers_.length(Timer::test_retry));
  } else {
    begin_spurt(now, {mac::Priority::background}, DirectState::testing);
  }
}

}  // namespace talkaround::floor
