#pragma once

#include "experiment/report/report.hpp"
#include "experiment/scenario/metrics.hpp"

namespace talkaround::experiment {

Figures figures_of(const Report& report);

struct ListenerShare {
  std::string name;
  double heard_percent;
};

/// The one that heard least of all that was said to it.
std::optional<ListenerShare> worst_listener(const Report& report);

}  // namespace talkaround::experiment
