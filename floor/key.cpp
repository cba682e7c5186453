#include "floor/key.hpp"

#include <utility>

namespace talkaround::floor {

void Key::press(const Intent& intent) {
  waiting_ = intent;
  is_down_ = true;
}

bool Key::let_go() {
  is_down_ = has_floor_ = false;
  return std::exchange(waiting_, std::nullopt).has_value();
}

Intent Key::hand_over() {
  waiting_->last_spurt_number = last_spurt_number_;
  return intent_ = *std::exchange(waiting_, std::nullopt);
}

std::optional<Instant> Key::cut_off_since() const {
  return suspended_by_ == Ending::no_ack ? std::optional(suspended_at_) : std::nullopt;
}

Event Key::handle_event(Instant now, const Event& event, bool may_go_on) {
  if (const auto* granted = std::get_if<Granted>(&event); granted != nullptr && !granted->is_test) {
    has_floor_ = is_down_;
    last_spurt_number_ = granted->spurt.number;
    suspended_by_.reset();
  } else if (const auto* ended = std::get_if<Ended>(&event); ended != nullptr && !ended->is_test) {
    return handle_end(now, *ended, may_go_on);
  } else if (const auto* answer = std::get_if<Answer>(&event);
             answer != nullptr && *answer != Answer::queued) {
    is_down_ = waiting_.has_value();
    if (const std::optional<Ending> by = std::exchange(suspended_by_, std::nullopt)) {
      return Ended{*by, false};
    }
  }
  return event;
}

Event Key::handle_end(Instant now, const Ended& ended, bool may_go_on) {
  const Ending by = std::exchange(cut_by_, std::nullopt).value_or(ended.by);
  if (!std::exchange(has_floor_, false)) {
    return Ended{by, false};
  }
  if (!may_go_on || intent_.is_permanent) {
    is_down_ = false;
    return Ended{by, false};
  }
  waiting_ = intent_;
  suspended_by_ = by;
  suspended_at_ = now;
  return Suspended{by};
}

}  // namespace talkaround::floor
