#pragma once

#include <span>
#include <vector>

namespace talkaround::voice {

/// All of it at once, with no delay. Throws an InputError if the rates are too far apart.
std::vector<float> resampled(std::span<const float> audio, int from_hz, int to_hz);

}  // namespace talkaround::voice
