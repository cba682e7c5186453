#pragma once

#include "experiment/run/cords.hpp"
#include "experiment/run/result_folder.hpp"
#include "live/tap.hpp"

namespace talkaround::experiment {

/// Runs one node of a scenario on a radio until its stream ends. It logs to a file of its own.
void run_sampled_node(const Scenario& scenario, std::size_t index, radio::Radio& radio,
                      const ResultFolder& folder, live::Tap* tap, Cords& cords);

}  // namespace talkaround::experiment
