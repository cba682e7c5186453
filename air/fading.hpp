#pragma once

#include <array>

#include "core/random.hpp"

namespace talkaround::air {

inline constexpr double speed_of_light_m_per_s = 299'792'458;

constexpr double doppler_hz(double speed_kmh, double frequency_hz) {
  return speed_kmh / 3.6 * frequency_hz / speed_of_light_m_per_s;
}

/// The gain of one path in Clarke's model: waves of equal strength from every direction, and for
/// Rician fading a direct one. Its mean power is 1, and it can be read at any time in any order.
class FadingGain {
 public:
  /// `k_factor` is the direct wave's power over that of all the others. Zero gives Rayleigh fading.
  FadingGain(double highest_doppler_hz, double k_factor, Random& random);

  Sample at(double time_s) const;

 private:
  static constexpr std::size_t scattered_waves = 32;
  static constexpr std::size_t direct_wave = scattered_waves;

  std::array<double, scattered_waves + 1> doppler_hz_{};
  std::array<double, scattered_waves + 1> phase_cycles_{};
  float scattered_amplitude_;
  float direct_amplitude_;
};

}  // namespace talkaround::air
