#pragma once

#include "bench/figures.hpp"

namespace talkaround::bench {

/// What one field network gave. A press that never got the floor counts as a spurt of which nobody
/// heard anything.
struct FieldResult {
  double whole_percent;
  double heard_percent;
  experiment::RunSummary summary;
  double cpu_s;
};

/// A dozen scattered nodes, shadowing, and a new talker each time. docs/performance.md has the
/// rule.
FieldResult run_field_network(int seed, const std::vector<std::string>& overrides);

}  // namespace talkaround::bench
