#pragma once

#include <span>

#include "air/bursts/fade.hpp"

namespace talkaround::air {

/// One of several identical bursts, as it arrives at one receiver.
struct ArrivingCopy {
  /// With its phase, and without the fading.
  Sample amplitude;
  double delay_symbols;
  /// Null on still air.
  const Channel* channel = nullptr;
};

/// What such copies add up to. They are paths of one channel, and can cancel as its paths do.
struct SumOfCopies {
  /// The sum of their mean powers, against which the fade counts.
  double mean_power = 0;
  Fade fade;
  /// The deviation of their delays, each weighted by its power in the fade.
  double spread_symbols = 0;
  /// Where the strongest is in the list. A receiver takes its timing from that one.
  std::size_t strongest = 0;
};

SumOfCopies sum_of(std::span<const ArrivingCopy> copies, double from_s, double duration_s,
                   double symbol_rate_hz);

}  // namespace talkaround::air
