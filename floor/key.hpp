#pragma once

#include "floor/events.hpp"

namespace talkaround::floor {

/// A terminal's key, from a press until it is let go or has its last answer. One press can take
/// several spurts on the air: after a lost collision, or in another mode.
class Key {
 public:
  void press(const Intent& intent);
  /// Returns whether the press had not been handed to a floor, which then cannot answer it.
  bool let_go();
  /// The spurt that is being let go ends for this reason, which its floor does not know.
  void blame(Ending reason) { cut_by_ = reason; }

  /// The press that no floor has yet.
  const std::optional<Intent>& waiting() const { return waiting_; }
  Intent hand_over();
  void take_back(const Intent& intent) { waiting_ = intent; }

  /// Gives a floor's event as the user is to see it. With `may_go_on`, a held key asks again.
  Event handle_event(Instant now, const Event& event, bool may_go_on);

  /// Of the press that was handed over last.
  const Intent& intent() const { return intent_; }
  bool is_held_by_user() const { return is_down_ && !intent_.is_permanent; }
  bool has_floor() const { return has_floor_; }
  /// Since when it has been asking again for want of listeners.
  std::optional<Instant> cut_off_since() const;

 private:
  Event handle_end(Instant now, const Ended& ended, bool may_go_on);

  Intent intent_;
  std::optional<Intent> waiting_;
  bool is_down_ = false;
  /// Whether the spurt on the air is this press's, and not the end of the last one's.
  bool has_floor_ = false;
  std::optional<int> last_spurt_number_;
  std::optional<Ending> cut_by_;
  std::optional<Ending> suspended_by_;
  Instant suspended_at_{};
};

}  // namespace talkaround::floor
