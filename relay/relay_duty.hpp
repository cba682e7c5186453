#pragma once

#include <map>
#include <vector>

#include "core/random.hpp"
#include "relay/neighbourhood.hpp"

namespace talkaround::relay {

/// The relay's side, for one talker: whom it forwards for, and in which slot.
class RelayDuty {
 public:
  RelayDuty(Settings settings, mac::FrameShape frame)
      : settings_(std::move(settings)), frame_(frame) {}

  /// Takes on a listener or renews it.
  void serve(Instant now, NodeId listener, mac::SlotMask busy_slots);

  /// Whether this listener asks again although it should have had speech since it last did.
  bool is_starving(NodeId listener) const;

  /// A listener has said that it relies on someone else. It is no longer counted, and is dropped
  /// soon even if its Deactivate is lost.
  void handle_other_route(NodeId listener);

  void drop(NodeId listener) { listeners_.erase(listener); }

  /// Counts a forwarded frame against each listener that has not confirmed since.
  void count_frame();
  void drop_expired(Instant now, double crowding);

  /// What the choice of a slot depends on, besides the listeners.
  struct Situation {
    Instant now;
    const Neighbourhood& around;
    int hops;
    int heard_slot;
  };

  /// Moves to a better slot, but only by chance, since a relay that it collides with is making the
  /// same choice. `must_move` leaves a slot that looks fine and is not.
  void review_slot(const Situation& situation, bool must_move, Random& random);

  /// For a relay that sends copies, whose slot follows from its distance.
  void set_slot(int slot) { slot_ = slot; }

  bool is_active() const { return !listeners_.empty(); }
  bool counts(NodeId listener) const;
  int quantity() const;
  std::vector<NodeId> listeners() const;

  /// None while there is nobody to forward for.
  std::optional<int> slot() const { return is_active() ? slot_ : std::nullopt; }

 private:
  struct Listener {
    Instant confirmed;
    mac::SlotMask busy_slots = 0;
    int unconfirmed_frames = 0;
    std::optional<int> frames_since_leaving;
  };

  double cost_of(int slot, const Situation& situation) const;

  Settings settings_;
  mac::FrameShape frame_;
  std::map<NodeId, Listener> listeners_;
  std::optional<int> slot_;
};

}  // namespace talkaround::relay
