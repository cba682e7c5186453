#pragma once

#include <limits>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "core/random.hpp"

namespace talkaround::air {

enum class Interference { tone, noise, fm, impulses, recording };

/// An unwanted signal as one receiver hears it.
struct Interferer {
  Interference kind = Interference::tone;
  /// Its power over that of the receiver's noise in the whole sampled band. For impulses, during
  /// one.
  double over_noise_db = 0;
  /// Its distance from the receiver's centre frequency, or with `stays` from the world's.
  double offset_hz = 0;
  bool stays = false;
  double from_s = 0;
  double until_s = std::numeric_limits<double>::infinity();

  /// What an FM carrier or a recording repeats, at a mean power of 1.
  std::shared_ptr<const std::vector<Sample>> waveform;
  std::string waveform_digest;
  double impulses_per_s = 0;
  double impulse_s = 0;
  /// Times the impulses, which all receivers share.
  std::uint64_t seed = 0;

  /// As a receiver gets it that is tuned this far from the world's frequency.
  Interferer heard_when_tuned(std::int64_t tuning_hz) const;

  /// Adds it to samples of which the first is taken at `time_s`.
  void add_to(std::span<Sample> samples, double time_s, Random& random) const;

  bool has_impulse_at(double time_s) const;
};

}  // namespace talkaround::air
