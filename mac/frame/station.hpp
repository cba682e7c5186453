#pragma once

#include <vector>

#include "core/node_map.hpp"
#include "core/random.hpp"
#include "mac/frame/transmit_queue.hpp"

namespace talkaround::mac {

/// How far to either side of its slot's start a copy goes, by chance. Two copies that arrive at one
/// instant can cancel. A little apart they are echoes, which a receiver can undo.
inline constexpr double copy_scatter_symbols = 1.25;

/// Gives a copy the slot that its step stands for. Any other parcel has its slot already.
void place_copy(Parcel& parcel, const FrameLayout& layout);

/// One node's slots in direct mode: it takes the frame timing from what it hears, and gives each
/// message its time.
class Station {
 public:
  Station(FrameLayout layout, Duration symbol, Random random);
  Station(const Station&) = delete;
  Station& operator=(const Station&) = delete;

  /// The start of the frame that the burst was in, by its sender's timing. Nothing if there is no
  /// such slot.
  std::optional<Instant> handle_burst(Instant start, const SignedParcel& heard);

  /// Speech queues behind a frame that still waits for its slot if it `takes_turn`, or replaces
  /// that.
  void send_speech(Instant now, int group, Voice voice, int voice_slot, bool takes_turn);
  void send_signalling(Instant now, int group, const Body& body);
  /// In the first slot that it can take from `earliest` on, since its sender has chosen the time.
  void send_post(Instant earliest, const GroupPost& post);
  /// It takes its time and its carrier from the burst that it repeats, so all relays follow the
  /// first sender's oscillator and not their own.
  void send_copy(const Parcel& heard, Instant heard_at, double heard_offset_hz, int step);

  /// Of the next burst from this time on, or when one expires if that is sooner.
  std::optional<Instant> next_start(Instant from) const { return queue_.next_start(from); }
  /// The next burst that starts in this span of time.
  std::optional<Transmission> poll_transmission(Instant earliest, Instant latest);
  std::optional<Parcel> poll_expired() { return queue_.poll_expired(); }

  /// No speech goes in a voice slot that starts then, nor whole frames later, until this time.
  void keep_clear(Instant start, Instant until);
  void forget_kept_slots() { kept_.clear(); }
  /// The starts of those that still hold.
  std::vector<Instant> kept_slots(Instant now) const;
  bool is_kept_clear(Instant start) const;
  /// Bit n is slot n. They are still used if there is no other.
  void avoid_signalling_slots(unsigned slots) { avoided_slots_ = slots; }
  void draw_signalling_slots_anew();

  /// Forgets all of this urgency that still waits for its slot.
  void discard(Urgency urgency);

  FrameClock& clock() { return clock_; }
  const FrameLayout& layout() const { return layout_; }

 private:
  struct KeptSlot {
    Instant start;
    Instant until;
  };

  std::optional<FrameClock> choose_clock(const Body& body);
  std::vector<int> best_slots_for(const Body& body) const;
  int random_slot_for(const Body& body);
  void queue_copies(Parcel parcel, Instant frame_start, double offset_hz, int step, int count);

  FrameLayout layout_;
  Duration symbol_;
  Random random_;
  FrameClock clock_;
  /// Of each talker's call.
  NodeMap<FrameClock> call_clocks_;
  std::optional<SpurtId> named_loser_;
  TransmitQueue queue_;
  std::vector<KeptSlot> kept_;
  unsigned avoided_slots_ = 0;
};

}  // namespace talkaround::mac
