#pragma once

#include "experiment/scenario/scenario.hpp"
#include "settings/table_reader.hpp"

namespace talkaround::experiment {

/// Reads what makes a `[[node]]` an FM or M17 radio, or one end of a bridge. The other end must be
/// among the scenario's nodes already.
void read_plain_node(settings::TableReader& table, const Scenario& scenario, ScenarioNode& node);

}  // namespace talkaround::experiment
