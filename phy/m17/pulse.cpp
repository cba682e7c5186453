#include "phy/m17/pulse.hpp"

#include <numeric>

#include "core/liquid.hpp"

namespace talkaround::phy::m17 {

std::vector<float> frequency_pulse(int taps_a_symbol) {
  constexpr float roll_off = 0.5f;
  std::vector<float> taps(2 * pulse_reach_symbols * taps_a_symbol + 1);
  liquid_firdes_rrcos(taps_a_symbol, pulse_reach_symbols, roll_off, 0, taps.data());
  const float sum = std::reduce(taps.begin(), taps.end());
  for (float& tap : taps) {
    tap /= sum;
  }
  return taps;
}

}  // namespace talkaround::phy::m17
