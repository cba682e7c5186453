// From a press to its answer.
#include <utility>

#include "floor/direct/direct_floor.hpp"

namespace talkaround::floor {

using mac::cell::DenyReason;

void DirectFloor::handle_press(Instant now, const Intent& intent) {
  const bool is_held =
      state() == DirectState::talking || (state() == DirectState::finishing && !own_->is_released);
  if (!press_ && !is_held) {
    press_ = {now, intent};
  }
  settle(now);
}

void DirectFloor::handle_release(Instant now) {
  if (press_) {
    if (press_->asked) {
      send(mac::FloorRequest{.spurt = *press_->asked, .requester = self_, .is_withdrawn = true});
    }
    press_->obstacle ? deny(*press_->obstacle) : answer(Answer::abandoned);
  } else if (state() == DirectState::talking) {
    own_->is_released = true;
    machine_.enter(DirectState::finishing);
  }
  settle(now);
}

void DirectFloor::answer(Answer answer) {
  report(answer);
  press_.reset();
  if (!has_floor()) {
    enter_state_without_floor();
  }
}

void DirectFloor::deny(DenyReason reason) {
  report(Refused{reason});
  answer(Answer::denied);
}

void DirectFloor::serve_press(Instant now) {
  const Intent intent = press_->intent;
  if (!intent.is_permanent && talk_time_left(now, intent) < frame_.duration) {
    deny(DenyReason::retry_after);
    return;
  }
  const Call* call = calls_.followed();
  if (call == nullptr && is_turn_to_talk(now)) {
    press_.reset();
    begin_spurt(now, intent, DirectState::talking);
    return;
  }
  if (call != nullptr) {
    press_->is_interrupting =
        call->is_test || interrupts(intent.priority, call->priority, call->is_permanent);
  }
  // One that could interrupt the next talker waits for that talker to show itself.
  const bool may_wait = settings_.queues || press_->is_interrupting ||
                        (call == nullptr && is_urgent(intent.priority));
  const DenyReason obstacle = call == nullptr && is_air_full(now, intent.priority)
                                  ? DenyReason::no_channel
                                  : DenyReason::floor_taken;
  press_->obstacle = may_wait ? std::nullopt : std::optional(obstacle);
  if (!may_wait) {
    // The talker may have let go already, with its last frame still under way.
    if (now >= press_->at + timers_.length(Timer::hold)) {
      deny(obstacle);
    }
    return;
  }
  if (settings_.queues && !press_->is_interrupting && !std::exchange(press_->is_queued, true)) {
    report(Answer::queued);
  }
  if (call != nullptr) {
    ask_talker(now, *call);
  } else if (!settings_.queues && now - press_->at > timers_.length(Timer::interruption_patience)) {
    deny(obstacle);
  }
}

bool DirectFloor::is_turn_to_talk(Instant now) const {
  if (is_air_full(now, press_->intent.priority)) {
    return false;
  }
  if (is_emergency(press_->intent.priority)) {
    return true;
  }
  if (timers_.is_running(Timer::reservation, now)) {
    return reserved_for_ == self_ || (reserved_for_ == NodeId::none && press_->is_interrupting);
  }
  if (!press_->is_queued) {
    return true;
  }
  // Nobody was named, so each waiting node lets those go first that are higher or older.
  const Instant last_busy =
      timers_.end(Timer::quiet).value_or(Instant{}) - timers_.length(Timer::quiet);
  const Instant freed = std::max(last_busy, timers_.end(Timer::reservation).value_or(Instant{}));
  const double youth = 1 / (1 + to_seconds(std::max<Duration>(freed - press_->at, 0s)));
  const int levels_above =
      static_cast<int>(mac::Priority::pre_emptive) - level_of(press_->intent.priority);
  return now >= freed + timers_.length(Timer::back_off) * (2 * levels_above + youth);
}

void DirectFloor::ask_talker(Instant now, const Call& call) {
  if (std::exchange(press_->asked, call.spurt) != call.spurt) {
    timers_.start(Timer::interruption_patience, now);
    timers_.stop(Timer::request);
  }
  if (press_->is_interrupting && now > timers_.end(Timer::interruption_patience)) {
    answer(Answer::failed);
  } else if (!timers_.is_running(Timer::request, now)) {
    send(
        mac::FloorRequest{.spurt = call.spurt,
                          .requester = self_,
                          .priority = press_->intent.priority,
                          .is_interrupting = press_->is_interrupting,
                          .waited_frames = static_cast<int>((now - press_->at) / frame_.duration)});
    timers_.set_end(
        Timer::request,
        now + timers_.length(press_->is_interrupting ? Timer::interruption : Timer::request));
  }
}

}  // namespace talkaround::floor
