// The `mcptt` floor from a press to its answer.
#include <utility>

#include "floor/mcptt/mcptt_floor.hpp"

namespace talkaround::floor {

using mac::McpttType;

void McpttFloor::handle_press(Instant now, const Intent& intent) {
  join_call(now);
  if (!press_ && (!has_floor() || own_.ending() == Ending::release)) {
    press_ = intent;
    position_ = 0;
  }
  settle(now);
}

void McpttFloor::handle_release(Instant now) {
  if (awaits_answer()) {
    write({.type = McpttType::release});
    answer(now, Answer::abandoned,
           state_ == McpttState::queued ? McpttState::has_no_permission : McpttState::silence);
  } else if (std::exchange(press_, std::nullopt)) {
    report(Answer::abandoned);
  } else if (has_floor()) {
    own_.stop(Ending::release);
  }
  settle(now);
}

void McpttFloor::answer(Instant now, Answer answer, McpttState next) {
  press_.reset();
  report(answer);
  enter(now, next);
}

// An urgent call makes its own room.
bool McpttFloor::is_air_full(Instant now, mac::Priority priority) const {
  return now < foreign_until_ && !has_room() && !is_urgent(priority);
}

// In the other states a press is being served already, or waits until the floor is passed on.
void McpttFloor::serve_press(Instant now) {
  if (!press_ || (!knows_no_talker() && state_ != McpttState::has_no_permission)) {
    return;
  }
  if (knows_no_talker() && is_air_full(now, press_->priority)) {
    report(Refused{mac::cell::DenyReason::no_channel});
    answer(now, Answer::denied, state_);
  } else if (may_originate_) {
    take_floor(now, McpttType::granted);
  } else {
    begin_asking(now);
  }
}

void McpttFloor::begin_asking(Instant now) {
  enter(now, McpttState::pending_request);
  sendings_ = 0;
  ask_again(now);
}

void McpttFloor::ask_again(Instant now) {
  if (sendings_ >= settings_.c201) {
    queue_.clear();
    take_floor(now, McpttType::taken);
    return;
  }
  ++sendings_;
  write({.type = McpttType::request, .user = press_->callee, .priority = press_->priority});
  start(McpttTimer::t201, now);
}

void McpttFloor::ask_afresh(Instant now) {
  sendings_ = 1;
  start(McpttTimer::t201, now);
}

void McpttFloor::ask_position(Instant now) {
  if (sendings_++ >= settings_.c204) {
    answer(now, Answer::failed, McpttState::silence);
    return;
  }
  write({.type = McpttType::queue_request, .priority = press_->priority});
  start(McpttTimer::t204, now);
}

// Of two that ask at once, the lower lets the other's requests run out first.
void McpttFloor::handle_rival_request(Instant now, const mac::Mcptt& request) {
  if (std::pair(request.priority, request.spurt.origin) > std::pair(press_->priority, self_)) {
    ask_afresh(now);
  }
}

void McpttFloor::handle_answer(Instant now, const mac::Mcptt& message) {
  const NodeId sender = message.spurt.origin;
  if (!awaits_answer() || message.user != self_ || !accept_as_arbitrator(sender)) {
    return;
  }
  if (message.type == McpttType::deny) {
    report(Refused{mac::cell::DenyReason::floor_taken});
    start(McpttTimer::t203, now);
    answer(now, Answer::denied, McpttState::has_no_permission);
    return;
  }
  if (message.type == McpttType::queue_info) {
    handle_queue_position(now, message.position);
    return;
  }
  if (std::exchange(queue_from_, sender) != sender) {
    queue_.clear();
  }
  if (state_ == McpttState::pending_request) {
    take_floor(now, std::nullopt);
  } else if (!timers_.contains(McpttTimer::t233)) {
    start(McpttTimer::t233, now);
    start(McpttTimer::accept, now);
  }
}

void McpttFloor::handle_queue_position(Instant now, int position) {
  if (position_ == 0) {
    report(Answer::queued);
  }
  if (std::exchange(position_, position) != position) {
    report(QueuePosition{position});
  }
  enter(now, McpttState::queued);
  timers_.erase(McpttTimer::t204);
  if (settings_.length(McpttTimer::position_request, frame_) > 0s) {
    start(McpttTimer::position_request, now);
  }
}

}  // namespace talkaround::floor
