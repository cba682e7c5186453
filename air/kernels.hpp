#pragma once

#include "core/random.hpp"

namespace talkaround::air {

/// As `Random::add_noise`, with other draws and several times faster. It reaches 6.5 deviations.
void add_receiver_noise(Random& random, std::span<Sample> samples, double power);

/// sum[i] += samples[i] * gain, turned by i * cycles_per_sample.
void add_turning(std::span<Sample> sum, std::span<const Sample> samples, Sample gain,
                 double cycles_per_sample);

/// The sum of unit waves, each with its frequency and its phase at time zero. They come in
/// sixteens.
Sample sum_waves(std::span<const double> frequencies_hz, std::span<const double> phases_cycles,
                 double time_s);

// What `add_turning` chooses between.
void plain_add_turning(std::span<Sample> sum, std::span<const Sample> samples, Sample gain,
                       double cycles_per_sample);
void simd_add_turning(std::span<Sample> sum, std::span<const Sample> samples, Sample gain,
                      double cycles_per_sample);

}  // namespace talkaround::air
