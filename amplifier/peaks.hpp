#pragma once

#include <span>

#include "core/units.hpp"

namespace talkaround::amplifier {

/// Brings a burst's peaks down to a magnitude, by subtracting the waveform's own pulse at each. So
/// the error stays in the channel. The pulse has an odd length, and its peak in the middle.
void reduce_peaks(std::span<Sample> burst, std::span<const float> pulse, float limit);

}  // namespace talkaround::amplifier
