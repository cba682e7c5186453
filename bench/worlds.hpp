#pragma once

#include <span>
#include <string>
#include <vector>

#include "experiment/report/report.hpp"

namespace talkaround::bench {

/// A kind of network with a way that people talk on it. docs/performance.md defines each.
struct World {
  enum class Figure { whole_percent, access_s, arrival_s };

  std::string_view name;
  Figure figure;
  /// Draws one from the seed, and runs it.
  experiment::Report (*run)(int seed, const std::vector<std::string>& overrides);

  /// A press that was denied counts as unheard, or as never on the air. An arrival is that of the
  /// last text or alert at the last member.
  double score(const experiment::Report& report) const;
};

std::span<const World> worlds();

}  // namespace talkaround::bench
