#include "experiment/sweep/verdict.hpp"

#include <fmt/format.h>

#include "experiment/report/summary.hpp"

namespace talkaround::experiment::sweep {
namespace {

constexpr std::size_t most_seeds_named = 12;

std::string failure_of(const CheckTally& tally, int runs) {
  std::vector<std::string> seeds;
  std::ranges::transform(tally.failing_seeds, std::back_inserter(seeds),
                         [](int seed) { return std::to_string(seed); });
  return fmt::format("not met in {} of {}, with {} {}. Seed {}: {}", seeds.size(),
                     counted(runs, "run", "runs"), seeds.size() == 1 ? "seed" : "seeds",
                     some_of(seeds, most_seeds_named), seeds.front(), tally.first_failure);
}

}  // namespace

std::vector<JunitCase> cases_of(const Plan& plan, const Summary& summary) {
  std::vector<JunitCase> cases;
  for (int point = 0; point < std::ssize(summary.points); ++point) {
    for (const CheckTally& tally : summary.points[point].checks) {
      JunitCase& each = cases.emplace_back(
          JunitCase{plan.axes.empty() ? tally.name
                                      : fmt::format("{} at {}", tally.name, plan.name_of(point))});
      if (!tally.failing_seeds.empty()) {
        each.failures = {failure_of(tally, summary.points[point].runs)};
      }
    }
  }
  return cases;
}

JunitSuite junit_of(const Plan& plan, const Summary& summary, bool ignores_expectations) {
  JunitSuite suite{.name = plan.scenario_file.stem(),
                   .cases = cases_of(plan, summary),
                   .properties = {{"seeds", std::to_string(plan.seeds)}}};
  for (JunitCase& each : suite.cases) {
    each.is_skipped = ignores_expectations;
  }
  JunitCase& ending = suite.cases.emplace_back(JunitCase{"every job has its result"});
  if (summary.points.empty()) {
    ending.failures = {"the sweep did not come to its end"};
  } else if (!summary.missing_jobs.empty()) {
    ending.failures = {
        fmt::format("{} of {} jobs are missing", summary.missing_jobs.size(), plan.job_count())};
  } else {
    suite.output = summary.provenance() + ".\n";
  }
  return suite;
}

}  // namespace talkaround::experiment::sweep
