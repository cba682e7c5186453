#pragma once

#include <stop_token>

#include "experiment/report/report.hpp"
#include "experiment/scenario/metrics.hpp"
#include "experiment/sweep/plan.hpp"

namespace talkaround::experiment::sweep {

/// What came of one `[[expect]]` in one job.
struct Check {
  std::string name;
  /// The first. Empty if it was met.
  std::string failure;
};

struct JobResult {
  std::string engine;
  Figures figures;
  std::vector<ProtocolFault> faults;
  /// Of a run on a lab.
  std::vector<std::string> warnings;
  std::vector<Check> checks;
};

/// Does nothing if its result is there already. A job that is interrupted leaves none.
void run_job(const Folder& folder, int job, const std::stop_token& stop);

/// Nothing if it is missing or damaged.
std::optional<JobResult> read_result(const Folder& folder, int job);

}  // namespace talkaround::experiment::sweep
