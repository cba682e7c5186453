#include "phy/narrowband/oscillator.hpp"

#include <algorithm>

#include "core/time.hpp"
#include "phy/waveform.hpp"

namespace talkaround::phy::narrowband {

// liquid-dsp's modulator reads its sines from a short table, whose spurs would set our spectrum.
std::span<const Sample> Oscillator::modulate(std::span<const float> deviations_hz, bool is_last) {
  constexpr std::size_t ramp_samples = 1ms / sample_period;
  const auto amplitude = static_cast<float>(std::sqrt(transmit_power));
  samples_.resize(deviations_hz.size());
  for (std::size_t index = 0; index < samples_.size(); ++index, ++sent_) {
    phase_cycles_ += deviations_hz[index] / sample_rate_hz;
    samples_[index] = amplitude * phasor(phase_cycles_);
    const std::size_t from_edge = is_last ? std::min(sent_, samples_.size() - 1 - index) : sent_;
    if (from_edge < ramp_samples) {
      samples_[index] *=
          (1 - phasor(0.5 * static_cast<double>(from_edge) / ramp_samples).real()) / 2;
    }
  }
  return samples_;
}

}  // namespace talkaround::phy::narrowband
