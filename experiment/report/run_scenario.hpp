#pragma once

#include "experiment/report/report.hpp"
#include "experiment/run/emulation.hpp"

namespace talkaround::experiment {

/// Emulates the scenario, and fills the folder with its report and all that the report rests on.
Report run_scenario(const Scenario& scenario, const ResultFolder& folder,
                    const RunOptions& options);

}  // namespace talkaround::experiment
