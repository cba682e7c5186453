// How a terminal goes from direct mode into a cell and back.
#include "flowgraphs/terminal/terminal.hpp"

namespace talkaround::flowgraphs {
namespace {

// Speech is lost all the while, so a talker that has another mode to go to does not wait long.
constexpr Duration talkers_patience = 1s;
constexpr Duration wait_for_new_grant = 180ms;

}  // namespace

void Terminal::choose_mode() {
  if (is_on_network_ && has_lost_cell()) {
    cell_.membership().forget_control();
  }
  const bool is_joined = cell_.membership().is_joined();
  if (is_joined == is_on_network_ || (is_joined && must_stay_direct())) {
    return;
  }
  is_joined ? enter_cell() : leave_cell();
  is_on_network_ = is_joined;
  mode_changed_at_ = now_;
  for (DirectMode& mode : direct_) {
    mode.restart(is_on_network_);
  }
  collect_outputs();
  ports_.on_event(now_, ModeChanged{is_on_network_});
}

bool Terminal::has_lost_cell() {
  const Duration wait = std::max(wait_for_new_grant, settings_.profile->frame.frames(2));
  const std::optional<Instant> cut_off = key_.cut_off_since();
  // Being cut off in direct mode says nothing against the cell.
  const bool was_cut_off_here = cut_off > mode_changed_at_;
  return key_.is_held_by_user() &&
         (now_ - cell_.last_heard() >= talkers_patience ||
          (was_cut_off_here && now_ - *cut_off > wait && cell_.floor().has_unanswered_press()));
}

bool Terminal::has_lost_direct_listeners() {
  const std::optional<Instant> acknowledged = direct_[key_.intent().group].last_acknowledged();
  return acknowledged && now_ - *acknowledged >= talkers_patience;
}

// A keyed call in direct mode is heard to its end first, since this node may be one of its relays.
bool Terminal::must_stay_direct() {
  if (has_lost_direct_listeners() || (key_.cut_off_since() && key_.waiting())) {
    return false;
  }
  // A gateway goes on relaying in a cell.
  const bool is_needed = !settings_.is_gateway || key_.is_held_by_user() || talking_;
  return is_needed && direct_.is_in_keyed_call(now_);
}

void Terminal::enter_cell() {
  const floor::Ending reason =
      has_lost_direct_listeners() ? floor::Ending::no_ack : floor::Ending::release;
  for (DirectMode& mode : direct_) {
    mode.handle_shutdown(now_, reason);
  }
  collect_outputs();
  if (settings_.is_gateway) {
    rim_.emplace(settings_, cell_, direct_, Random(random_()));
  }
}

void Terminal::leave_cell() {
  if (const std::optional<floor::Intent> press = cell_.floor().take_back_press()) {
    key_.take_back(*press);
  }
  if (rim_) {
    rim_->handle_shutdown(now_);
    rim_.reset();
  }
  cell_.handle_shutdown(now_, floor::Ending::no_ack);
  cell_.station().discard_waiting();
  collect_outputs();
}

}  // namespace talkaround::flowgraphs
