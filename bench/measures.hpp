#pragma once

#include "phy/profile.hpp"

namespace talkaround::bench {

/// How many bursts a receiver reports from white noise.
int bursts_in_noise(const phy::Profile& profile, std::int64_t samples);

}  // namespace talkaround::bench
