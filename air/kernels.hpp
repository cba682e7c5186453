#pragma once

#include "core/random.hpp"

namespace talkaround::air {

/// As `Random::add_noise`, with other draws and several times faster. It reaches 6.5 deviations.
void add_receiver_noise(Random& random, std::span<Sample> samples, double power);

/// sum[i] += samples[i] * gain, turned by i * cycles_per_sample.
void add_turning(std::span<Sample> sum, std::span<const Sample> samples, Sample gain,
                 double cycles_per_sample);

// What `add_turning` chooses between.
void plain_add_turning(std::span<Sample> sum, std::span<const Sample> samples, Sample gain,
                       double cycles_per_sample);
void simd_add_turning(std::span<Sample> sum, std::span<const Sample> samples, Sample gain,
                      double cycles_per_sample);

}  // namespace talkaround::air
