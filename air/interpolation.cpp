#include "air/interpolation.hpp"

#include <volk/volk.h>

#include <algorithm>
#include <volk/volk_alloc.hh>

#include "core/liquid.hpp"

namespace talkaround::air {
namespace {

constexpr int taps = 2 * interpolation_reach;
constexpr int phases = 1024;
constexpr float stop_band_db = 80;

// Aligned, because VOLK 2.5 needs that of the taps even in its unaligned dot product.
volk::vector<float> design_taps_by_phase() {
  std::vector<float> fine(taps * phases + 1);
  liquid_firdes_kaiser(taps * phases + 1, 0.5f / phases, stop_band_db, 0, fine.data());
  volk::vector<float> by_phase;
  for (int phase = 0; phase < phases; ++phase) {
    for (int tap = 1; tap <= taps; ++tap) {
      by_phase.push_back(fine[tap * phases - phase]);
    }
  }
  return by_phase;
}

}  // namespace

void interpolate(std::span<const Sample> samples, double first, double step,
                 std::span<Sample> output) {
  static const volk::vector<float> taps_by_phase = design_taps_by_phase();
  std::vector<Sample> padded(samples.size() + 2 * taps);
  std::ranges::copy(samples, padded.begin() + taps);
  for (std::ptrdiff_t i = 0; i < std::ssize(output); ++i) {
    const double position = first + static_cast<double>(i) * step;
    const auto fine = static_cast<std::ptrdiff_t>(std::floor(position * phases + 0.5));
    const std::ptrdiff_t phase = (fine % phases + phases) % phases;
    const std::ptrdiff_t from = (fine - phase) / phases - interpolation_reach + 1;
    output[i] = 0;
    if (from > -taps && from < std::ssize(samples)) {
      volk_32fc_32f_dot_prod_32fc_u(&output[i], &padded[from + taps], &taps_by_phase[phase * taps],
                                    taps);
    }
  }
}

}  // namespace talkaround::air
