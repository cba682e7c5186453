#pragma once

#include "experiment/logs/logbook.hpp"
#include "experiment/scenario/scenario.hpp"

namespace talkaround::experiment {

/// The nodes, groups and links that the logs show, as the scenario that a report needs.
Scenario scenario_in(const Logbook& logs);

/// Takes out what only an emulator knows, and puts in what the logs show of its nodes.
void replace_truth_by_logs(Scenario& scenario, const Logbook& logs);

}  // namespace talkaround::experiment
