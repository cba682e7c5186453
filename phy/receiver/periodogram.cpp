#include "phy/receiver/periodogram.hpp"

#include <algorithm>

#include "phy/kernels.hpp"
#include "phy/vectors.hpp"

namespace talkaround::phy {
namespace {

constexpr int steps_per_lobe = 4;

// A whole number of SIMD vectors.
constexpr int spectrum_multiple = 8;

}  // namespace

double parabola_peak(double before, double middle, double after) {
  const double curvature = 2 * middle - before - after;
  return curvature > 0 ? std::clamp((after - before) / (2 * curvature), -1.0, 1.0) : 0;
}

Periodogram::Periodogram(std::span<const BurstCode::KnownSymbol> known,
                         double reach_cycles_per_symbol)
    : known_count_(known.size()),
      step_cycles_per_symbol_(1.0 / (steps_per_lobe * known.back().index)),
      steps_each_way_(static_cast<int>(reach_cycles_per_symbol / step_cycles_per_symbol_) + 2),
      spectrum_((2 * steps_each_way_ / spectrum_multiple + 1) * spectrum_multiple) {
  for (const auto& [index, value] : known) {
    for (int step = 0; step < std::ssize(spectrum_); ++step) {
      const double cycles = (step - steps_each_way_) * step_cycles_per_symbol_ * index;
      turns_by_symbol_.push_back(value * phasor(-cycles));
    }
  }
}

Periodogram::Peak Periodogram::find_peak(std::span<const Sample> received) {
  kernels().combine(turns_by_symbol_, received.first(known_count_), spectrum_);
  const auto power = [](Sample value) { return std::norm(value); };
  const auto peak = std::ranges::max_element(spectrum_.begin() + 1, spectrum_.end() - 1, {}, power);
  const double step = static_cast<double>(peak - spectrum_.begin() - steps_each_way_) +
                      parabola_peak(power(peak[-1]), power(peak[0]), power(peak[1]));
  const float total = energy(received.first(known_count_)) + least_energy;
  return {step * step_cycles_per_symbol_, power(*peak) / static_cast<float>(known_count_) / total};
}

}  // namespace talkaround::phy
