#pragma once

#include "core/samples.hpp"

namespace talkaround {

/// Whether TALKAROUND_PLAIN_KERNELS is set in the environment.
bool wants_plain_kernels();

/// output[i] = the sum over k of taps[k] * input[i + k]. The two must not overlap.
void filter(std::span<const Sample> input, std::span<const float> taps, std::span<Sample> output);

// What `filter` chooses between. They take the samples' components.
void plain_filter(std::span<const float> input, std::span<const float> taps,
                  std::span<float> output);
void simd_filter(std::span<const float> input, std::span<const float> taps,
                 std::span<float> output);

}  // namespace talkaround
