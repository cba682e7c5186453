#pragma once

#include "experiment/scenario/scenario.hpp"

namespace talkaround::experiment {

/// One `[[interferer]]`, once the nodes are known. Each has a number of its own.
void read_interferer(settings::TableReader& table, int number, Scenario& scenario);

}  // namespace talkaround::experiment
