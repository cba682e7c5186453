#pragma once

#include "experiment/sweep/results.hpp"

namespace talkaround::experiment::sweep {

/// Means with their confidence intervals: the last axis across, and a colour for each setting of
/// the others. Nothing if no run has this metric.
std::optional<std::string> plot_svg(const Plan& plan, const Summary& summary, std::size_t metric);

}  // namespace talkaround::experiment::sweep
