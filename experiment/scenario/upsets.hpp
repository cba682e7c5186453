#pragma once

#include "experiment/scenario/scenario.hpp"
#include "settings/table_reader.hpp"

namespace talkaround::experiment {

/// Adds one `[[upsets]]` to the script and the world: restarts, partitions and lost messages, drawn
/// by the seed. `number` tells the entries apart.
void read_upsets(settings::TableReader& table, int number, Scenario& scenario);

}  // namespace talkaround::experiment
