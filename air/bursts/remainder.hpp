#pragma once

#include "air/bursts/curves.hpp"
#include "air/interferer.hpp"

namespace talkaround::air {

/// What the receiver leaves of an interferer in a burst, as the noise that would cost as much. It
/// is over the receiver's own noise.
double remainder_of(const Interferer& interferer, const ReceiverCurves& curves, double from_s,
                    double until_s);

}  // namespace talkaround::air
