#include "experiment/sweep/results.hpp"

#include <fmt/format.h>
#include <boost/algorithm/string/replace.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <nlohmann/json.hpp>
#include <numeric>

#include "core/csv.hpp"
#include "core/error.hpp"
#include "core/files.hpp"
#include "core/scratch_folder.hpp"
#include "core/version.hpp"
#include "experiment/lab/conductor.hpp"
#include "experiment/report/minutes.hpp"
#include "experiment/report/run_scenario.hpp"
#include "experiment/sweep/plot.hpp"
#include "observe/log_header.hpp"

namespace talkaround::experiment {
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(ProtocolFault, kind, at_s, why)
}

namespace talkaround::experiment::sweep {
namespace {

/// A weighted mean.
struct Ratio {
  double sum = 0;
  double weight = 0;

  void add(double amount, double of) {
    sum += amount;
    weight += of;
  }
  std::optional<double> value() const {
    return weight > 0 ? std::optional(sum / weight) : std::nullopt;
  }
};

Figures figures_of(const Report& report) {
  std::array<Ratio, metrics.size()> ratios;
  auto& [delivered, delay, airtime, access, granted, met, heard, whole, bursts, faults,
         two_talkers] = ratios;
  two_talkers.add(report.summary.two_talkers_s, 1);
  faults.add(static_cast<double>(report.faults.size()), 1);
  for (const auto& [ratio, value] : {std::pair(&heard, report.summary.heard_percent),
                                     std::pair(&whole, report.summary.whole_percent),
                                     std::pair(&bursts, report.summary.bursts_per_frame)}) {
    ratio->add(value.value_or(0), value ? 1 : 0);
  }
  for (const SpurtReport& spurt : report.spurts) {
    granted.add(spurt.ended_by ? 100 : 0, 1);
    access.add(spurt.access_ms.value_or(0), spurt.access_ms ? 1 : 0);
    for (const ListenerReport& listener : spurt.listeners) {
      if (spurt.callee.value_or(listener.name) == listener.name) {
        delivered.add(100.0 * listener.frames_received, spurt.frames_sent);
      }
    }
  }
  for (const auto& [listener, counts] : report.delays_ms) {
    for (const auto& [delay_ms, count] : counts) {
      delay.add(1.0 * delay_ms * count, count);
    }
  }
  airtime.weight = report.emulated_s;
  for (const auto& [name, node] : report.nodes) {
    airtime.sum += 100 * node.airtime_s;
  }
  for (const ExpectationResult& expectation : report.expectations) {
    met.add(expectation.failures.empty() ? 100 : 0, 1);
  }
  Figures figures;
  std::ranges::transform(ratios, figures.begin(), &Ratio::value);
  return figures;
}

/// Quoted where CSV needs it, and marked as text where a spreadsheet would take it for a formula.
std::string cell_of(std::string text) {
  char* end = nullptr;
  const bool is_number = std::isfinite(std::strtod(text.c_str(), &end)) && *end == '\0';
  if (!is_number && text.find_first_of("=+-@\t\r") == 0) {
    text.insert(0, 1, '\'');
  }
  return csv_cell(text);
}

std::string cell_of(std::optional<double> value) {
  return value ? fmt::format("{}", rounded(*value, 3)) : "";
}

std::string leading_cells(const std::vector<std::string>& texts) {
  std::string cells;
  for (const std::string& text : texts) {
    cells += cell_of(text) + ',';
  }
  return cells;
}

std::string summary_cells(const PointSummary& point) {
  std::string cells = std::to_string(point.runs);
  for (const std::optional<Estimate>& estimate : point.estimates) {
    cells += estimate
                 ? fmt::format(",{},{}", cell_of(estimate->mean), cell_of(estimate->half_width))
                 : ",,";
  }
  return cells;
}

/// The CSV files' text, point by point.
class Tables {
 public:
  explicit Tables(const Folder& folder) : folder_(folder), plan_(folder.plan()) {
    std::vector<std::string> keys(plan_.axes.size());
    std::ranges::transform(plan_.axes, keys.begin(), &Axis::key);
    varies_engine_ = std::ranges::count(keys, "engine", lower_case) > 0;
    runs_ = leading_cells(keys) + "seed,job";
    faults_ = runs_ + ",kind,at_s,why" + row_end("engine");
    points_ = leading_cells(keys) + "runs";
    for (const Metric& metric : metrics) {
      runs_ += fmt::format(",{}", metric.name);
      points_ += fmt::format(",{0},{0}_ci95", metric.name);
    }
    runs_ += row_end("engine");
    points_ += row_end("engine");
  }

  void add_point(int point, Summary& summary) {
    const std::string settings = leading_cells(plan_.values_at(point));
    PointSummary& figures = summary.points.emplace_back();
    std::array<std::vector<double>, metrics.size()> samples;
    for (int job = point * plan_.seeds; job < (point + 1) * plan_.seeds; ++job) {
      const std::optional<JobResult> result = read_result(folder_, job);
      if (!result) {
        summary.missing_jobs.push_back(job);
        continue;
      }
      ++figures.runs;
      figures.engine = result->engine;
      summary.faults += result->faults.size();
      for (const std::string& warning : result->warnings) {
        summary.warnings.emplace(warning, job);
      }
      add_run(fmt::format("{}{},{}", settings, job % plan_.seeds + 1, job), *result);
      for (std::size_t metric = 0; metric < metrics.size(); ++metric) {
        if (const std::optional<double> figure = result->figures.at(metric)) {
          samples.at(metric).push_back(*figure);
          figures.worst_seeds.at(metric).consider(metrics.at(metric), job % plan_.seeds + 1,
                                                  *figure);
        }
      }
    }
    std::ranges::transform(samples, figures.estimates.begin(), estimate_from);
    points_ += settings + summary_cells(figures) + row_end(figures.engine);
  }

  void write() const {
    replace_file(folder_.path() / "runs.csv", runs_);
    replace_file(folder_.path() / "summary.csv", points_);
    replace_file(folder_.path() / "faults.csv", faults_);
  }

 private:
  void add_run(const std::string& which, const JobResult& result) {
    runs_ += which;
    for (const std::optional<double>& figure : result.figures) {
      runs_ += ',' + cell_of(figure);
    }
    runs_ += row_end(result.engine);
    for (const auto& [kind, at_s, why] : result.faults) {
      faults_ += fmt::format("{},{},{},{}{}", which, kind, cell_of(at_s), cell_of(why),
                             row_end(result.engine));
    }
  }

  /// The engine is the last column, unless it is an axis and so among the first.
  std::string row_end(const std::string& engine) const {
    return varies_engine_ ? "\n" : ',' + engine + '\n';
  }

  const Folder& folder_;
  const Plan& plan_;
  bool varies_engine_;
  std::string runs_;
  std::string points_;
  std::string faults_;
};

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
                        {"faults", report.faults}};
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
  return JobResult{result.value("engine", std::string(engines.front().name)), figures,
                   result.value("faults", std::vector<ProtocolFault>()),
                   result.value("warnings", std::vector<std::string>())};
} catch (const nlohmann::json::exception&) {
  return std::nullopt;
}

void WorstSeed::consider(const Metric& metric, int other_seed, double other_figure) {
  if (of_seeds++ == 0 ||
      (metric.is_more_better() ? other_figure < figure : other_figure > figure)) {
    seed = other_seed;
    figure = other_figure;
  }
}

std::string Summary::provenance() const {
  std::set<std::string> names;
  for (const PointSummary& point : points) {
    names.insert(point.engine);
  }
  names.erase("");
  if (!names.empty() && std::ranges::count(observe::sources, *names.begin()) > 0) {
    return provenance_of(*names.begin());
  }
  return fmt::format("Emulated, not measured on a radio, by the {} engine{}",
                     fmt::join(names, " and "), names.size() > 1 ? "s" : "");
}

std::optional<Estimate> estimate_from(std::span<const double> values) {
  const auto count = static_cast<double>(values.size());
  if (values.size() < 2) {
    return values.empty() ? std::nullopt : std::optional(Estimate{values.front()});
  }
  const double mean = std::reduce(values.begin(), values.end()) / count;
  double squares = 0;
  for (const double value : values) {
    squares += (value - mean) * (value - mean);
  }
  const double t = quantile(boost::math::students_t(count - 1), 0.975);
  return Estimate{mean, t * std::sqrt(squares / (count - 1) / count)};
}

Summary merge(const Folder& folder) {
  const Plan& plan = folder.plan();
  Tables tables(folder);
  Summary summary;
  for (int point = 0; point < plan.point_count(); ++point) {
    tables.add_point(point, summary);
  }
  tables.write();
  for (std::size_t metric = 0; metric < metrics.size(); ++metric) {
    if (const std::optional<std::string> svg = plot_svg(plan, summary, metric)) {
      replace_file(folder.path() / fmt::format("{}.svg", metrics.at(metric).name), *svg);
    }
  }
  return summary;
}

}  // namespace talkaround::experiment::sweep
