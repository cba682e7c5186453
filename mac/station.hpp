#pragma once

#include <vector>

#include "core/random.hpp"
#include "mac/frame_clock.hpp"
#include "mac/frame_layout.hpp"
#include "mac/security.hpp"

namespace talkaround::mac {

struct Reception {
  Heard heard;
  int slot;
  /// Of the frame that the burst was in, by its sender's timing.
  Instant frame_start;
};

struct Transmission {
  Instant start;
  int slot;
  Message message;
  Bytes payload;
};

/// One node's MAC: payloads become messages, and messages get a slot and become payloads.
class Station {
 public:
  Station(FrameLayout layout, Security security, Random random);

  std::variant<Reception, Rejection> handle_burst(Instant start,
                                                  std::span<const std::uint8_t> payload,
                                                  double margin_db);

  void handle_outgoing(Outgoing outgoing);

  /// The next burst that starts in this span of time. Bursts come in order, and never overlap.
  std::optional<Transmission> poll_transmission(Instant earliest, Instant latest);

  /// Forgets the messages that still wait for their slot.
  void discard_waiting() { waiting_.clear(); }

  FrameClock& clock() { return clock_; }
  const Counters& counters() const { return security_.counters(); }

 private:
  struct Waiting {
    int slot;
    Message message;
  };

  int random_signalling_slot();

  FrameLayout layout_;
  Security security_;
  Random random_;
  FrameClock clock_;
  std::vector<Waiting> waiting_;
  Instant sending_until_{};
};

}  // namespace talkaround::mac
