#pragma once

#include <nlohmann/json_fwd.hpp>

#include "experiment/compare/results_reader.hpp"

namespace talkaround::experiment::compare {

/// A run has one seed, so its scatter comes from its presses, alerts and messages. A figure that is
/// no sum over those, such as a percentile, has a single sample.
PointSamples samples_of_run(const nlohmann::json& report);

}  // namespace talkaround::experiment::compare
