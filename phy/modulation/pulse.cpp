#include "phy/modulation/pulse.hpp"

#include <algorithm>
#include <numeric>

#include "core/liquid.hpp"
#include "phy/vectors.hpp"

namespace talkaround::phy {
namespace {

// A root-raised cosine of this length leaks into the next 25 kHz channel. These two values make a
// windowed sinc root-Nyquist instead, and rounding them brings intersymbol interference back.
constexpr float kaiser_cutoff_per_symbol = 0.53233f;
constexpr float kaiser_beta = 8.669f;
constexpr float kaiser_stop_band_db = kaiser_beta / 0.1102f + 8.7f;

constexpr int timing_steps_per_symbol = 64;

// Of the burst's spectrum at each edge, against the symbol rate.
constexpr double slope_width = 0.35;

}  // namespace

double burst_density_at(double cycles_per_symbol) {
  return std::clamp(0.5 + (0.5 - std::abs(cycles_per_symbol)) / slope_width, 0.0, 1.0);
}

std::vector<float> pulse_taps(const Pulse& pulse, int oversampling) {
  const int taps_per_symbol = pulse.samples_per_symbol * oversampling;
  std::vector<float> taps(2 * pulse.half_span_symbols * taps_per_symbol + 1);
  if (pulse.shape == PulseShape::root_raised_cosine) {
    liquid_firdes_rrcos(taps_per_symbol, pulse.half_span_symbols,
                        static_cast<float>(pulse.roll_off), 0, taps.data());
  } else {
    liquid_firdes_kaiser(static_cast<unsigned>(taps.size()),
                         kaiser_cutoff_per_symbol / static_cast<float>(taps_per_symbol),
                         kaiser_stop_band_db, 0, taps.data());
  }
  const double energy = std::inner_product(taps.begin(), taps.end(), taps.begin(), 0.0);
  for (float& tap : taps) {
    tap *= static_cast<float>(std::sqrt(oversampling / energy));
  }
  return taps;
}

MatchedFilter::MatchedFilter(const Pulse& pulse)
    : phases_((timing_steps_per_symbol - 1) / pulse.samples_per_symbol + 1),
      length_((2 * pulse.half_span_samples() / taps_multiple + 1) * taps_multiple),
      taps_by_phase_(2 * phases_ * length_) {
  const std::vector<float> fine = pulse_taps(pulse, phases_);
  for (int phase = 0; phase < phases_; ++phase) {
    for (int tap = 0; tap < length_; ++tap) {
      const int index = tap * phases_ - phase;
      if (index >= 0 && index < std::ssize(fine)) {
        std::fill_n(&taps_by_phase_[2 * (phase * length_ + tap)], 2, fine[index]);
      }
    }
  }
}

void MatchedFilter::apply(std::span<const Sample> samples, double start, int stride,
                          std::span<Sample> output) const {
  const auto steps = static_cast<std::size_t>(std::lround(start * phases_));
  kernels().filter_strided(
      samples.subspan(steps / phases_), stride,
      std::span(taps_by_phase_).subspan(2 * (steps % phases_) * length_, 2 * length_), output);
}

double MatchedFilter::quantised(double start) const {
  return std::round(start * phases_) / phases_;
}

}  // namespace talkaround::phy
