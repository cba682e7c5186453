#include "flowgraphs/terminal/mode_switch.hpp"

namespace talkaround::flowgraphs {
namespace {

// Speech is lost all the while, so a talker that has another mode to go to does not wait long.
constexpr Duration talkers_patience = 1s;
constexpr Duration wait_for_new_grant = 180ms;

}  // namespace

TerminalState ModeSwitch::choose(Instant now, bool is_talking) {
  mac::Membership& membership = cell_.membership();
  if (is_in_cell() && has_lost_cell(now)) {
    membership.forget_control();
  }
  if (membership.is_joined()) {
    return !is_in_cell() && must_stay_direct(now, is_talking) ? TerminalState::staying
                                                              : TerminalState::in_cell;
  }
  return state() <= TerminalState::joining && membership.is_joining(now) ? TerminalState::joining
                                                                         : TerminalState::direct;
}

void ModeSwitch::enter(Instant now, TerminalState next) {
  in_cell_since_ = is_in_cell() ? in_cell_since_ : now;
  machine_.enter(next);
}

bool ModeSwitch::has_lost_cell(Instant now) const {
  const Duration wait = std::max(wait_for_new_grant, settings_.profile->frame.frames(2));
  const std::optional<Instant> cut_off = key_.cut_off_since();
  // Being cut off in direct mode says nothing against the cell.
  const bool was_cut_off_here = cut_off > in_cell_since_;
  return key_.is_held_by_user() &&
         (now - cell_.last_heard() >= talkers_patience ||
          (was_cut_off_here && now - *cut_off > wait && cell_.floor().has_unanswered_press()));
}

bool ModeSwitch::has_lost_direct_listeners(Instant now) const {
  const std::optional<Instant> acknowledged = direct_[key_.intent().group].last_acknowledged();
  return acknowledged && now - *acknowledged >= talkers_patience;
}

// A keyed call in direct mode is heard to its end first, since this node may be one of its relays.
bool ModeSwitch::must_stay_direct(Instant now, bool is_talking) const {
  if (has_lost_direct_listeners(now) || (key_.cut_off_since() && key_.waiting())) {
    return false;
  }
  // A gateway goes on relaying in a cell.
  const bool is_needed = !settings_.is_gateway || key_.is_held_by_user() || is_talking;
  return is_needed && direct_.is_in_keyed_call(now);
}

}  // namespace talkaround::flowgraphs
