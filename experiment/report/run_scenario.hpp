#pragma once

#include "core/error.hpp"
#include "experiment/report/report.hpp"
#include "experiment/run/emulation.hpp"

namespace talkaround::experiment {

/// A run broke off. Its report covers the time until then, and has been written.
class RunFailed : public RunError {
 public:
  explicit RunFailed(Report partial)
      : RunError("{}", *partial.failure), report_(std::make_shared<Report>(std::move(partial))) {}

  const Report& report() const { return *report_; }

 private:
  std::shared_ptr<const Report> report_;
};

/// Emulates the scenario, and fills the folder with its report and all that the report rests on.
Report run_scenario(const Scenario& scenario, const ResultFolder& folder,
                    const RunOptions& options);

/// Only the report, for when there will be thousands. The folder gets what the nodes write.
Report score_scenario(const Scenario& scenario, const ResultFolder& folder,
                      const RunOptions& options);

}  // namespace talkaround::experiment
