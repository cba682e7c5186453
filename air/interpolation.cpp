#include "air/interpolation.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/filter.hpp"
#include "core/liquid.hpp"

namespace talkaround::air {
namespace {

constexpr int taps = 2 * interpolation_reach;
constexpr int phases = 1024;
// Gives a stop band 80 dB down.
constexpr double window_steepness = 8.2;

// The hyperbolic cosine makes a window as good as Kaiser's, in a hundredth of liquid's time.
std::vector<float> design_taps_by_phase() {
  std::vector<float> by_phase;
  for (int phase = 0; phase < phases; ++phase) {
    for (int tap = 1; tap <= taps; ++tap) {
      const double time = tap - interpolation_reach - 1.0 * phase / phases;
      const double share = time / interpolation_reach;
      const double window =
          std::cosh(window_steepness * std::sqrt(1 - share * share)) / std::cosh(window_steepness);
      by_phase.push_back(static_cast<float>(window) * sincf(static_cast<float>(time)));
    }
  }
  return by_phase;
}

}  // namespace

void interpolate(std::span<const Sample> samples, double first, double step,
                 std::span<Sample> output) {
  static const std::vector<float> taps_by_phase = design_taps_by_phase();
  thread_local std::vector<Sample> scratch;
  const std::span<Sample> padded = room_for(scratch, samples.size() + 2 * taps);
  copy(samples, padded.subspan(taps));
  silence(padded.last(taps));
  // Two clocks are so alike that one set of taps serves for many samples in a row.
  const double drift = (step - 1) * phases;
  for (std::ptrdiff_t i = 0, run = 0; i < std::ssize(output); i += run) {
    const double exact = (first + static_cast<double>(i) * step) * phases + 0.5;
    const auto fine = static_cast<std::ptrdiff_t>(std::floor(exact));
    const std::ptrdiff_t phase = (fine % phases + phases) % phases;
    const std::ptrdiff_t from = (fine - phase) / phases - interpolation_reach + 1;
    if (from <= -taps || from >= std::ssize(samples)) {
      output[i] = 0;
      run = 1;
      continue;
    }
    const double room = std::abs(std::floor(exact) + (drift > 0 ? 1 : 0) - exact);
    const std::ptrdiff_t left = std::min(std::ssize(output) - i, std::ssize(samples) - from);
    run = 1 + static_cast<std::ptrdiff_t>(
                  std::min(static_cast<double>(left - 1), room / std::abs(drift)));
    filter(padded.subspan(from + taps), std::span(taps_by_phase).subspan(phase * taps, taps),
           output.subspan(i, run));
  }
}

}  // namespace talkaround::air
