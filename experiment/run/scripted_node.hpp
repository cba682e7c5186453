#pragma once

#include "experiment/run/result_folder.hpp"
#include "live/tap.hpp"

namespace talkaround::experiment {

/// Runs one node of a scenario until its radio's stream ends, and plays its operator: it presses
/// the key and records the speaker. Only the operator knows true time; the node never does.
void run_scripted_node(const Scenario& scenario, std::size_t index, radio::Radio& radio,
                       const ResultFolder& folder, live::Tap* tap);

}  // namespace talkaround::experiment
