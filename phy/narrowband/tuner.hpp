#pragma once

#include "core/time.hpp"
#include "phy/narrowband/filters.hpp"

namespace talkaround::phy::narrowband {

/// Both receivers work at this rate.
inline constexpr int channel_rate_hz = 48'000;

/// A carrier is followed this far to each side: 6.7 ppm at 450 MHz.
inline constexpr double furthest_carrier_hz = 3000;

/// Cuts one channel out of a radio's samples, with room for a carrier that is off.
class Tuner {
 public:
  /// The band that it passes is `channel_rate_hz / lag` wide. Noise in it is then unrelated to
  /// itself `lag` samples later.
  explicit Tuner(int lag);

  /// The result lasts until the next call.
  std::span<const Sample> process(std::span<const Sample> samples);

  /// How tuned samples turn within the lag. Noise adds nothing to the angle, and only lowers the
  /// magnitude from 1.
  Sample turn_of(std::span<const Sample> tuned) const;
  /// The middle of the signal's spectrum.
  double carrier_hz_of(Sample turn) const;

  /// Which of the radio's samples a tuned one stands for. Both count from the first.
  SampleIndex radio_sample_of(double tuned_sample) const;

 private:
  int lag_;
  std::vector<Sample> finite_;
  Resampler<Sample> decimator_;
  Resampler<Sample> band_;
};

}  // namespace talkaround::phy::narrowband
