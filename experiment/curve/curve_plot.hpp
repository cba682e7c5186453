#pragma once

#include "experiment/curve/loss_curve.hpp"

namespace talkaround::experiment {

/// Loss against Eb/N0, with intervals, and each curve's limit in white noise. Each has a point.
std::string curve_svg(std::span<const LossCurve> curves, std::string_view caption);

}  // namespace talkaround::experiment
