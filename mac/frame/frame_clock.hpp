#pragma once

#include <optional>

#include "core/time.hpp"

namespace talkaround::mac {

/// When frames start. Each burst heard sets it afresh, which also tracks drift between clocks.
class FrameClock {
 public:
  explicit FrameClock(Duration frame) : frame_(frame) {}

  /// A talker sets the phase, and holds it against whatever it hears until `let_go`.
  void hold(Instant frame_start);
  void delay(Duration span) { start_ += span; }
  void let_go() { is_held_ = false; }

  /// Timing flows outwards from the talker: a sender further away is followed only when no nearer
  /// one has been heard for a while. Otherwise nodes would chase each other's propagation delays.
  void follow(Instant frame_start, int sender_hops);

  /// The first time from `earliest` on that lies `offset` into a frame.
  Instant next(Duration offset, Instant earliest) const;

 private:
  Duration frame_;
  Instant start_{};
  std::optional<int> source_hops_;
  bool is_held_ = false;
};

}  // namespace talkaround::mac
