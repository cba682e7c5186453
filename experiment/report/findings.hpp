#pragma once

#include "experiment/report/report.hpp"
#include "experiment/scenario/scenario.hpp"

namespace talkaround::experiment {

/// What a reader must know of one side of a run.
struct Finding {
  enum class Level { bad, fair, good };

  Level level;
  /// The part of the report's page that has the details.
  std::string_view topic;
  std::string text;
};

inline constexpr std::array<Named<Finding::Level>, 3> finding_level_names{
    {{"bad", Finding::Level::bad}, {"fair", Finding::Level::fair}, {"good", Finding::Level::good}}};

/// The worst first. There are at most eight, however long the run.
std::vector<Finding> findings_of(const Scenario& scenario, const Report& report);

/// The scenario's own, and then the run's.
std::vector<std::string> warnings_of(const Scenario& scenario, const Report& report);

}  // namespace talkaround::experiment
