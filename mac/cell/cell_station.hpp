#pragma once

#include <list>
#include <map>

#include "mac/frame/frame_clock.hpp"
#include "mac/frame/frame_layout.hpp"
#include "mac/security/parcel.hpp"

namespace talkaround::mac {

/// The slots of a cell, at either end. Its signalling slots are downlink and uplink in turn, and
/// the control node says who uses each voice slot.
class CellStation {
 public:
  enum class End { terminal, control };

  CellStation(FrameLayout layout, End end);

  bool has_slot(int slot) const { return slot_numbered(slot) != nullptr; }
  std::optional<int> voice_slot_of(int slot) const { return slot_numbered(slot)->voice_slot; }
  bool is_uplink_signalling(int slot) const;

  /// Takes the timing from a burst of the control node, and returns the start of its frame.
  Instant follow(Instant start, int slot);
  Instant next_start_of(int voice_slot, Instant earliest) const;

  /// Voice slots that nobody holds, in which the control node may send signalling too.
  void set_spare_slots(SlotMask spare) { spare_slots_ = spare; }

  void handle_outgoing(cell::Outgoing outgoing);
  /// What belongs to no call.
  void send_signalling(int group, const Body& body);
  /// Posts stay, since a gateway can lose its cell by being deaf while it relays those very posts.
  void discard_all_but_posts();

  /// Of the next slot from this time on, if any burst waits.
  std::optional<Instant> next_start(Instant from) const;
  /// The next burst that starts in this span of time.
  std::optional<Transmission> poll_transmission(Instant earliest, Instant latest);

 private:
  const Slot* slot_numbered(int slot) const;
  bool is_idle() const;
  std::list<Parcel>* queue_for(int slot);

  FrameLayout layout_;
  End end_;
  FrameClock clock_;
  SlotMask spare_slots_ = 0;
  /// By the voice slot.
  std::map<int, std::list<Parcel>> speech_;
  std::list<Parcel> signalling_;
  std::list<Parcel> posts_;
};

}  // namespace talkaround::mac
