#include "core/filter.hpp"

#include <cstdlib>

namespace talkaround {

bool wants_plain_kernels() { return std::getenv("TALKAROUND_PLAIN_KERNELS") != nullptr; }

void filter(std::span<const Sample> input, std::span<const float> taps, std::span<Sample> output) {
  static const auto chosen = wants_plain_kernels() ? plain_filter : simd_filter;
  chosen(components(input), taps, components(output));
}

void plain_filter(std::span<const float> input, std::span<const float> taps,
                  std::span<float> output) {
  for (std::size_t i = 0; i < output.size(); ++i) {
    output[i] = 0;
    for (std::size_t k = 0; k < taps.size(); ++k) {
      output[i] += taps[k] * input[i + 2 * k];
    }
  }
}

}  // namespace talkaround
