#pragma once

#include "core/random.hpp"

namespace talkaround::air {

/// As `Random::add_noise`, with other draws and several times faster. It reaches 6.5 deviations.
void add_receiver_noise(Random& random, std::span<Sample> samples, double power);

/// `filter` reads up to this many samples more than it needs.
inline constexpr std::size_t filter_overreach = 16;

/// output[i] = the sum over k of taps[k] * input[i + k].
void filter(std::span<const Sample> input, std::span<const float> taps, std::span<Sample> output);

}  // namespace talkaround::air
