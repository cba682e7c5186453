#pragma once

#include "experiment/report/report.hpp"
#include "experiment/scenario/scenario.hpp"

namespace talkaround::experiment {

struct JunitCase {
  std::string name;
  /// Empty if it passed. The first is the message.
  std::vector<std::string> failures;
  /// Its failures were waived.
  bool is_skipped = false;
};

struct JunitSuite {
  std::string name;
  std::vector<JunitCase> cases;
  std::vector<std::pair<std::string, std::string>> properties;
  std::string output;
  double wall_s = 0;

  std::string xml() const;
};

/// A test case for each `[[expect]]`, and one for the run's coming to its end.
JunitSuite junit_of(const Scenario& scenario, const Report& report);

}  // namespace talkaround::experiment
