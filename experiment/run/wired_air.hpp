#pragma once

#include "experiment/run/air_log.hpp"
#include "experiment/run/emulation.hpp"

namespace talkaround::experiment {

/// Runs the nodes straight on the air's samples, and returns the seconds that were emulated. It
/// takes a hub's steps and gives its results, without waking a thread for each node at each step.
double run_wired_air(const Scenario& scenario, const ResultFolder& folder, AirLog& log,
                     const RunOptions& options);

}  // namespace talkaround::experiment
