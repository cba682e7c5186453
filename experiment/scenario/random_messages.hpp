#pragma once

#include "experiment/scenario/scenario.hpp"

namespace talkaround::experiment {

/// Draws the texts and alerts of one `[[messages]]` from the seed.
void read_random_messages(settings::TableReader& table, int number, Scenario& scenario);

}  // namespace talkaround::experiment
