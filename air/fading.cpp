#include "air/fading.hpp"

namespace talkaround::air {

FadingGain::FadingGain(double highest_doppler_hz, double k_factor, Random& random) {
  const auto wave = [&](double power, double half_turns) {
    return Wave{static_cast<float>(std::sqrt(power / (k_factor + 1))),
                highest_doppler_hz * std::cos(std::numbers::pi * half_turns), random.uniform(0, 1)};
  };
  // One wave in each sector: wholly random directions would bunch, and bend the autocorrelation.
  for (int sector = 0; sector < scattered_waves; ++sector) {
    waves_[sector] = wave(1.0 / scattered_waves, (sector + random.uniform(0, 1)) / scattered_waves);
  }
  waves_.back() = wave(k_factor, random.uniform(0, 1));
}

Sample FadingGain::at(double time_s) const {
  Sample gain = 0;
  for (const Wave& wave : waves_) {
    gain += wave.amplitude * phasor(wave.doppler_hz * time_s + wave.phase_cycles);
  }
  return gain;
}

}  // namespace talkaround::air
