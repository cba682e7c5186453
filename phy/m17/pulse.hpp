#pragma once

#include <vector>

namespace talkaround::phy::m17 {

inline constexpr int pulse_reach_symbols = 6;

/// How one symbol moves the frequency: a root raised cosine whose taps add up to 1.
std::vector<float> frequency_pulse(int taps_a_symbol);

}  // namespace talkaround::phy::m17
