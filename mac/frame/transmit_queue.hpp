#pragma once

#include <vector>

#include "core/outbox.hpp"
#include "mac/frame/frame_clock.hpp"
#include "mac/frame/frame_layout.hpp"
#include "mac/security/parcel.hpp"

namespace talkaround::mac {

/// Of two bursts that want the air at once, the higher goes.
enum class Urgency { routine, needed, urgent, speech };

/// How the queue treats a burst.
struct Handling {
  Urgency urgency;
  /// How often each node sends it.
  int sendings;
  /// It is given up if it has found no slot by then.
  double lifetime_frames;
};

Handling handling_of(const Body& body, FrameShape frame);

/// All that a node has to send in direct mode, and in which order.
class TransmitQueue {
 public:
  struct Entry {
    Parcel parcel;
    /// A copy brings its own time. Any other burst takes the next that its slot has.
    std::optional<Instant> start;
    Carrier carrier;
    Urgency urgency = Urgency::routine;
    Instant expires{};
    /// If its slot is not by the node's own frame timing.
    std::optional<FrameClock> clock;
  };

  /// Both must outlive it.
  TransmitQueue(const FrameLayout& layout, const FrameClock& clock, Duration latest_copy)
      : layout_(layout), clock_(clock), latest_copy_(latest_copy) {}

  void push(Entry entry) { entries_.push_back(std::move(entry)); }
  std::vector<Entry>& entries() { return entries_; }
  int count_waiting_for(int slot) const;

  /// Of the next burst from this time on, or when one expires if that is sooner.
  std::optional<Instant> next_start(Instant from) const;
  /// The next burst that starts in this span of time.
  std::optional<Transmission> take(Instant earliest, Instant latest);
  /// What never found a slot.
  std::optional<Parcel> poll_expired() { return expired_.poll(); }

 private:
  Instant start_of(const Entry& entry, Instant earliest) const;
  bool must_give_way(const Entry& entry, Instant earliest) const;

  const FrameLayout& layout_;
  const FrameClock& clock_;
  /// How long a copy may wait for the node's last burst to end.
  Duration latest_copy_;
  std::vector<Entry> entries_;
  Outbox<Parcel> expired_;
};

}  // namespace talkaround::mac
