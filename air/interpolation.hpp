#pragma once

#include <span>

#include "core/units.hpp"

namespace talkaround::air {

/// A value read between samples depends on this many to each side.
inline constexpr int interpolation_reach = 8;

/// Fills `output` with the signal at positions `first`, `first + step` and so on. The signal is
/// zero outside `samples`, and must keep within a third of the sample rate on either side.
void interpolate(std::span<const Sample> samples, double first, double step,
                 std::span<Sample> output);

}  // namespace talkaround::air
