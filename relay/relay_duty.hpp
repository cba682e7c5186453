#pragma once

#include <map>
#include <vector>

#include "core/random.hpp"
#include "relay/settings.hpp"

namespace talkaround::relay {

/// The relay's side, for one talker: whom it forwards for, and in which slot.
class RelayDuty {
 public:
  explicit RelayDuty(mac::FrameShape frame) : frame_(frame) {}

  /// Takes on a listener or renews it. The slot moves if it is one of `slots_to_leave`, and then to
  /// one outside `slots_to_avoid` too if there is any.
  void serve(Instant now, NodeId listener, unsigned slots_to_leave, unsigned slots_to_avoid,
             Random& random);

  /// Drops a listener that has said it relies on someone else.
  void handle_other_route(Instant now, NodeId listener);

  /// Counts a forwarded frame against each listener that has not confirmed since.
  void count_frame();

  void drop_expired(Instant now, Duration ack_interval);

  std::vector<NodeId> listeners() const;
  int quantity() const { return static_cast<int>(listeners_.size()); }

  /// `main_slot` while there is nobody to forward for.
  int slot() const { return listeners_.empty() ? mac::main_slot : slot_; }

 private:
  struct Listener {
    Instant confirmed;
    int unconfirmed_frames = 0;
  };

  mac::FrameShape frame_;
  std::map<NodeId, Listener> listeners_;
  int slot_ = mac::main_slot;
};

}  // namespace talkaround::relay
