#pragma once

#include "experiment/report/junit.hpp"
#include "experiment/sweep/results.hpp"

namespace talkaround::experiment::sweep {

/// A case for each `[[expect]]` at each point, which names the seeds that failed it.
std::vector<JunitCase> cases_of(const Plan& plan, const Summary& summary);

/// Those cases, and one for the sweep's being complete. The summary may be empty.
JunitSuite junit_of(const Plan& plan, const Summary& summary, bool ignores_expectations);

}  // namespace talkaround::experiment::sweep
