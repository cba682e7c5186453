#pragma once

#include "experiment/scenario/scenario.hpp"
#include "settings/table_reader.hpp"

namespace talkaround::experiment {

/// Of a `withdraw` event of this node.
void require_withdrawable(const settings::TableReader& event, const Scenario& scenario,
                          std::size_t node, const flowgraphs::command::Withdraw& withdraw);

/// Enrols each group in which a radio is withdrawn, and warns of positions that cannot be reported.
void prepare_teams(Scenario& scenario);

}  // namespace talkaround::experiment
