#pragma once

#include "core/random.hpp"

namespace talkaround::air {

/// As `Random::add_noise`, with other draws and several times faster. It reaches 6.5 deviations.
void add_receiver_noise(Random& random, std::span<Sample> samples, double power);

}  // namespace talkaround::air
