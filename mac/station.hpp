#pragma once

#include <map>
#include <vector>

#include "core/random.hpp"
#include "mac/frame_clock.hpp"
#include "mac/frame_layout.hpp"
#include "mac/keyring.hpp"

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

  /// Forgets the messages that still wait for their slot.
  void discard_waiting() { waiting_.clear(); }

  FrameClock& clock() { return clock_; }
  const FrameLayout& layout() const { return layout_; }

 private:
  int random_signalling_slot();
  void wait_for_slot(Parcel parcel, bool takes_turn);

  FrameLayout layout_;
  Random random_;
  FrameClock clock_;
  std::vector<Parcel> waiting_;
  std::multimap<Instant, Transmission> copies_;
};

}  // namespace talkaround::mac
