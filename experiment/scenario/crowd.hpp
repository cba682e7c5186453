#pragma once

#include "experiment/scenario/scenario.hpp"
#include "settings/table_reader.hpp"

namespace talkaround::experiment {

struct CrowdMember {
  std::string name;
  Position position;
  mac::Priority priority;
};

/// One `[[crowd]]`: many nodes, on a grid or scattered by the seed.
std::vector<CrowdMember> read_crowd(settings::TableReader& table, const Scenario& scenario);

}  // namespace talkaround::experiment
