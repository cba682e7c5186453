#include "experiment/sweep/job.hpp"

#include <boost/algorithm/string/erase.hpp>
#include <nlohmann/json.hpp>

#include "core/error.hpp"
#include "core/files.hpp"
#include "core/scratch_folder.hpp"
#include "core/version.hpp"
#include "experiment/lab/conductor.hpp"
#include "experiment/report/run_figures.hpp"
#include "experiment/report/run_scenario.hpp"

namespace talkaround::experiment {
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(ProtocolFault, kind, at_s, why)
}

namespace talkaround::experiment::sweep {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Check, name, failure)

namespace {

/// They are named without the scenario's folder, which differs from one checkout to the next.
std::vector<Check> checks_of(const Plan& plan, const Report& report) {
  std::vector<Check> checks;
  for (const ExpectationResult& result : report.expectations) {
    const std::string where =
        boost::erase_first_copy(result.where, (plan.scenario_file.parent_path() / "").string());
    checks.push_back({result.name.value_or(where), result.is_met() ? "" : result.failures.front()});
  }
  return checks;
}

/// Earlier releases stored only the share that was met.
std::vector<Check> checks_from_share(std::optional<double> met_percent) {
  return met_percent.value_or(100) < 100
             ? std::vector{Check{"the expectations",
                                 fmt::format("only {:.0f}% were met", std::floor(*met_percent))}}
             : std::vector<Check>();
}

Report whole(Report report, const Scenario& scenario, int job) {
  if (report.emulated_s < scenario.duration_s) {
    throw RunError("job {}{}", job, report.failure ? ": " + *report.failure : " was interrupted");
  }
  return report;
}

Report emulate_job(const Folder& folder, int job, const std::stop_token& stop) {
  Scenario scenario = folder.plan().scenario_of(job);
  scenario.logs_signalling = false;
  const ScratchFolder scratch;
  return whole(score_scenario(scenario, ResultFolder::claim(scratch.path(), scenario, false),
                              {.stop = stop}),
               scenario, job);
}

// No seed brings a run on radios back, so all of it is kept.
Report run_job_on_lab(const Folder& folder, int job, const std::stop_token& stop) {
  const lab::Casting casting = folder.plan().casting_of(job);
  const auto claim = [&] {
    return ResultFolder::claim(folder.path() / "runs" / std::to_string(job), casting.scenario,
                               true);
  };
  Report report = run_on_lab(casting, claim, {.stop = stop, .runs_twin = false}).report;
  return whole(std::move(report), casting.scenario, job);
}

}  // namespace

void run_job(const Folder& folder, int job, const std::stop_token& stop) {
  if (job < 0 || job >= folder.plan().job_count()) {
    throw InputError("the sweep's jobs are 0 to {}", folder.plan().job_count() - 1);
  }
  if (read_result(folder, job)) {
    return;
  }
  const Report report =
      (folder.plan().lab_file.empty() ? emulate_job : run_job_on_lab)(folder, job, stop);
  nlohmann::json result{{"format", sweep_format},
                        {"version", version()},
                        {"job", job},
                        {"engine", folder.plan().lab_file.empty() ? report.engine : report.source},
                        {"faults", report.faults},
                        {"expectations", checks_of(folder.plan(), report)}};
  if (!folder.plan().lab_file.empty()) {
    result["warnings"] = report.warnings;
  }
  const Figures figures = figures_of(report);
  for (std::size_t metric = 0; metric < metrics.size(); ++metric) {
    result[metrics.at(metric).name] =
        figures.at(metric) ? nlohmann::json(*figures.at(metric)) : nullptr;
  }
  // A file that a power cut tears is seen to be damaged, so no job waits for the disk.
  OutputFile file(folder.result_of(job));
  file.write(result.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + '\n');
  file.flush();
}

std::optional<JobResult> read_result(const Folder& folder, int job) try {
  auto result = nlohmann::json::parse(std::ifstream(folder.result_of(job)), nullptr, false);
  if (!result.is_object() || result["job"] != job) {
    return std::nullopt;
  }
  Figures figures;
  std::ranges::transform(metrics, figures.begin(), [&](const Metric& metric) {
    const nlohmann::json& value = result[metric.name];
    return value.is_number() ? std::optional(value.get<double>()) : std::nullopt;
  });
  return JobResult{
      result.value("engine", std::string(engines.front().name)), figures,
      result.value("faults", std::vector<ProtocolFault>()),
      result.value("warnings", std::vector<std::string>()),
      result.value("expectations",
                   checks_from_share(figures.at(metric_index("expectations_met_percent"))))};
} catch (const nlohmann::json::exception&) {
  return std::nullopt;
}

}  // namespace talkaround::experiment::sweep
