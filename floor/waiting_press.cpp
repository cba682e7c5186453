// From a press to its answer.

#include <utility>

#include "floor/direct_floor.hpp"

namespace talkaround::floor {
namespace {

constexpr double interruption_repeat_frames = 2;
constexpr double interruption_patience_frames = 40;

// One step of a waiting node's back-off: long enough to hear that another has begun.
constexpr double back_off_step_frames = 3;

}  // namespace

void DirectFloor::handle_press(Instant now, const Intent& intent) {
  const bool is_held = own_ && !own_->call.is_test && !own_->is_released;
  if (!press_ && !is_held) {
    press_ = {now, intent};
  }
  settle(now);
}

void DirectFloor::handle_release(Instant now) {
  if (press_) {
    if (press_->asked) {
      const mac::FloorRequest withdrawal{
          .spurt = *press_->asked, .requester = self_, .is_withdrawn = true};
      outgoing_.push({withdrawal});
      outgoing_.push({withdrawal});
    }
    answer(Answer::abandoned);
  } else if (own_ && !own_->call.is_test && !own_->cut_by) {
    own_->is_released = true;
  }
  settle(now);
}

void DirectFloor::answer(Answer answer) {
  events_.push(answer);
  press_.reset();
}

void DirectFloor::serve_press(Instant now) {
  if (!press_ || own_) {
    return;
  }
  const Intent intent = press_->intent;
  if (!intent.is_permanent && talk_time_left(now) < frame_.duration) {
    answer(Answer::denied);
    return;
  }
  const Call* call = calls_.followed();
  if (call == nullptr && is_turn_to_talk(now)) {
    press_.reset();
    begin_spurt(now, intent, false);
    return;
  }
  if (call != nullptr) {
    press_->is_interrupting =
        call->is_test || interrupts(intent.priority, call->priority, call->is_permanent);
  }
  // One that could interrupt the next talker waits for that talker to show itself.
  const bool may_wait =
      settings_.queues || press_->is_interrupting ||
      (call == nullptr && now >= foreign_until_ && intent.priority == mac::Priority::pre_emptive);
  if (!may_wait) {
    answer(Answer::denied);
    return;
  }
  if (settings_.queues && !press_->is_interrupting && !std::exchange(press_->is_queued, true)) {
    events_.push(Answer::queued);
  }
  if (call != nullptr) {
    ask_talker(now, *call);
  } else if (!settings_.queues && now - press_->at > frame_.frames(interruption_patience_frames)) {
    answer(Answer::denied);
  }
}

bool DirectFloor::is_turn_to_talk(Instant now) const {
  if (now < foreign_until_) {
    return false;
  }
  if (now < reserved_until_) {
    return reserved_for_ == self_ || (reserved_for_ == NodeId::none && press_->is_interrupting);
  }
  if (!press_->is_queued) {
    return true;
  }
  // Nobody was named, so each waiting node lets those go first that are higher or older.
  const Instant freed = std::max(last_busy_, reserved_until_);
  const double youth = 1 / (1 + to_seconds(std::max<Duration>(freed - press_->at, 0s)));
  const int levels_above =
      static_cast<int>(mac::Priority::pre_emptive) - static_cast<int>(press_->intent.priority);
  return now >= freed + frame_.frames(back_off_step_frames * (2 * levels_above + youth));
}

void DirectFloor::ask_talker(Instant now, const Call& call) {
  if (press_->asked != call.spurt) {
    press_->asked = call.spurt;
    press_->asked_since = press_->next_request = now;
  }
  if (press_->is_interrupting &&
      now - press_->asked_since > frame_.frames(interruption_patience_frames)) {
    answer(Answer::failed);
  } else if (now >= press_->next_request) {
    outgoing_.push({mac::FloorRequest{
        .spurt = call.spurt,
        .requester = self_,
        .priority = press_->intent.priority,
        .waited_frames = static_cast<int>((now - press_->at) / frame_.duration)}});
    press_->next_request = now + frame_.frames(press_->is_interrupting ? interruption_repeat_frames
                                                                       : queue_refresh_frames);
  }
}

}  // namespace talkaround::floor
