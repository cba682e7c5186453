#pragma once

#include <limits>
#include <span>

#include "core/random.hpp"

namespace talkaround::air {

enum class Interference { tone, noise };

/// An unwanted signal as one receiver hears it.
struct Interferer {
  Interference kind = Interference::tone;
  /// Its power over that of the receiver's noise in the whole sampled band.
  double over_noise_db = 0;
  /// A tone's distance from the receiver's centre frequency.
  double offset_hz = 0;
  double from_s = 0;
  double until_s = std::numeric_limits<double>::infinity();

  /// Its mean power over a span of time in a band around the centre, over the noise in that band.
  double power_in_band(double band_hz, double start_s, double end_s) const;

  /// Adds it to samples of which the first is taken at `time_s`.
  void add_to(std::span<Sample> samples, double time_s, Random& random) const;
};

}  // namespace talkaround::air
