#include "phy/modulation/pulse.hpp"

#include <algorithm>
#include <array>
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

// VOLK's dot product finishes any taps beyond a multiple of this in scalar code.
constexpr int volk_block = 16;

/// Working out twice as many values together is quicker than working out each alone.
void filter_every_other(std::span<const Sample> samples, std::span<const float> taps,
                        std::span<Sample> output) {
  std::array<Sample, 128> all;
  for (std::size_t done = 0; done < output.size(); done += all.size() / 2) {
    const std::size_t count = std::min(all.size() / 2, output.size() - done);
    filter(samples.subspan(2 * done), taps, std::span(all).first(2 * count - 1));
    for (std::size_t i = 0; i < count; ++i) {
      output[done + i] = all[2 * i];
    }
  }
}

}  // namespace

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
      pulse_length_(2 * pulse.half_span_samples() + 1),
      length_((2 * pulse.half_span_samples() / volk_block + 1) * volk_block),
      taps_by_phase_(phases_ * length_) {
  const std::vector<float> fine = pulse_taps(pulse, phases_);
  for (int phase = 0; phase < phases_; ++phase) {
    for (int tap = 0; tap < length_; ++tap) {
      const int index = tap * phases_ - phase;
      if (index >= 0 && index < std::ssize(fine)) {
        taps_by_phase_[phase * length_ + tap] = fine[index];
      }
    }
  }
}

void MatchedFilter::apply(std::span<const Sample> samples, double start, int stride,
                          std::span<Sample> output) const {
  const auto steps = static_cast<std::size_t>(std::lround(start * phases_));
  const auto taps = std::span(taps_by_phase_).subspan(steps % phases_ * length_, length_);
  samples = samples.subspan(steps / phases_);
  if (stride == 1) {
    filter(samples, taps.first(pulse_length_), output);
  } else if (stride == 2 && output.size() > 1) {
    filter_every_other(samples, taps.first(pulse_length_), output);
  } else {
    for (std::size_t i = 0; i < output.size(); ++i) {
      output[i] = weighted_sum(samples.subspan(i * stride, length_), taps);
    }
  }
}

double MatchedFilter::quantised(double start) const {
  return std::round(start * phases_) / phases_;
}

}  // namespace talkaround::phy
