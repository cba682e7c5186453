#pragma once

#include <map>
#include <vector>

#include "core/random.hpp"
#include "mac/frame/frame_clock.hpp"
#include "mac/frame/frame_layout.hpp"
#include "mac/security/keyring.hpp"

namespace talkaround::mac {

/// One node's slots in direct mode: it takes the frame timing from what it hears, and gives each
/// message its time.
class Station {
 public:
  Station(FrameLayout layout, Random random);

  /// The start of the frame that the burst was in, by its sender's timing. Nothing if there is no
  /// such slot.
  std::optional<Instant> handle_burst(Instant start, const SignedParcel& heard);

  void handle_outgoing(Outgoing outgoing, int group = 0);
  void handle_outgoing(const GroupFragment& outgoing);
  /// A copy brings its own time, and is dropped if it misses that.
  void handle_copy(Transmission copy) { copies_.emplace(copy.start, std::move(copy)); }

  /// Of the next burst, from this time on.
  std::optional<Instant> next_start(Instant from) const;
  /// The next burst that starts in this span of time.
  std::optional<Transmission> poll_transmission(Instant earliest, Instant latest);

  /// No speech goes in a voice slot that starts then, nor whole frames later, until this time.
  void keep_clear(Instant start, Instant until);
  void forget_kept_slots() { kept_.clear(); }
  /// The starts of those that still hold.
  std::vector<Instant> kept_slots(Instant now) const;
  bool is_kept_clear(Instant start) const;
  /// Bit n is slot n. They are still used if there is no other.
  void avoid_signalling_slots(unsigned slots) { avoided_slots_ = slots; }
  void draw_signalling_slots_anew();

  /// Forgets the messages that still wait for their slot.
  void discard_waiting() { waiting_.clear(); }

  FrameClock& clock() { return clock_; }
  const FrameLayout& layout() const { return layout_; }

 private:
  struct KeptSlot {
    Instant start;
    Instant until;
  };

  int random_signalling_slot();
  std::optional<Transmission> take_next(Instant earliest, Instant latest);
  void wait_for_slot(Parcel parcel, bool takes_turn);

  FrameLayout layout_;
  Random random_;
  FrameClock clock_;
  std::vector<Parcel> waiting_;
  std::multimap<Instant, Transmission> copies_;
  std::vector<KeptSlot> kept_;
  unsigned avoided_slots_ = 0;
};

}  // namespace talkaround::mac
