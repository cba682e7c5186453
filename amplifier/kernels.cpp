#include "amplifier/kernels.hpp"

#include <algorithm>

#include "core/filter.hpp"

namespace talkaround::amplifier {
namespace {

void apply_gains(std::span<const Sample> gains, float top, std::span<Sample> samples) {
  const auto steps = static_cast<float>(gains.size() - 2);
  for (Sample& sample : samples) {
    const float shares = std::abs(sample) / top;
    const float place = (shares < 1 ? shares : 1) * steps;
    const auto below = static_cast<std::size_t>(place);
    const float beyond = place - static_cast<float>(below);
    sample *= (gains[below] + beyond * (gains[below + 1] - gains[below])) / std::max(shares, 1.0f);
  }
}

void add_pulse(std::span<Sample> samples, std::span<const float> pulse, Sample scale) {
  for (std::size_t i = 0; i < samples.size(); ++i) {
    samples[i] += scale * pulse[i];
  }
}

std::size_t find_over(std::span<const Sample> samples, float limit_power) {
  return std::ranges::find_if(samples, [=](Sample each) { return std::norm(each) > limit_power; }) -
         samples.begin();
}

}  // namespace

Kernels plain_kernels() { return {apply_gains, add_pulse, find_over}; }

const Kernels& kernels() {
  static const Kernels chosen = wants_plain_kernels() ? plain_kernels() : simd_kernels();
  return chosen;
}

}  // namespace talkaround::amplifier
