#include "air/fading.hpp"

#include "air/kernels.hpp"

namespace talkaround::air {

FadingGain::FadingGain(double highest_doppler_hz, double k_factor, Random& random)
    : scattered_amplitude_(static_cast<float>(std::sqrt(1 / (k_factor + 1) / scattered_waves))),
      direct_amplitude_(static_cast<float>(std::sqrt(k_factor / (k_factor + 1)))) {
  for (std::size_t wave = 0; wave <= direct_wave; ++wave) {
    // One wave in each sector: wholly random directions would bunch, and bend the autocorrelation.
    const double share = random.uniform(0, 1);
    const double half_turns =
        wave == direct_wave ? share : (static_cast<double>(wave) + share) / scattered_waves;
    doppler_hz_[wave] = highest_doppler_hz * std::cos(std::numbers::pi * half_turns);
    phase_cycles_[wave] = random.uniform(0, 1);
  }
}

Sample FadingGain::at(double time_s) const {
  const Sample scattered =
      scattered_amplitude_ *
      sum_waves(std::span(doppler_hz_).first(scattered_waves), phase_cycles_, time_s);
  return direct_amplitude_ == 0
             ? scattered
             : scattered + direct_amplitude_ * phasor(doppler_hz_[direct_wave] * time_s +
                                                      phase_cycles_[direct_wave]);
}

}  // namespace talkaround::air
