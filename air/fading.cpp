#include "air/fading.hpp"

#include <volk/volk.h>

#include <numeric>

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
  const auto cycles_of = [&](std::size_t wave) {
    return doppler_hz_[wave] * time_s + phase_cycles_[wave];
  };
  std::array<float, scattered_waves> angles{};
  for (std::size_t wave = 0; wave < scattered_waves; ++wave) {
    const double cycles = cycles_of(wave);
    angles[wave] = static_cast<float>(two_pi * (cycles - static_cast<std::int32_t>(cycles)));
  }
  std::array<float, scattered_waves> cosines{};
  std::array<float, scattered_waves> sines{};
  volk_32f_cos_32f_u(cosines.data(), angles.data(), scattered_waves);
  volk_32f_sin_32f_u(sines.data(), angles.data(), scattered_waves);
  const Sample scattered(std::reduce(cosines.begin(), cosines.end()),
                         std::reduce(sines.begin(), sines.end()));
  return scattered_amplitude_ * scattered +
         (direct_amplitude_ > 0 ? direct_amplitude_ * phasor(cycles_of(direct_wave)) : 0);
}

}  // namespace talkaround::air
