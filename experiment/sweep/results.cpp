#include "experiment/sweep/results.hpp"

#include <boost/algorithm/string/replace.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <nlohmann/json.hpp>
#include <numeric>

#include "core/error.hpp"
#include "core/files.hpp"
#include "core/scratch_folder.hpp"
#include "core/version.hpp"
#include "experiment/report/run_scenario.hpp"
#include "experiment/sweep/plot.hpp"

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
  auto& [delivered, delay, airtime, access, granted, met, heard, whole, bursts] = ratios;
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
  return text.find_first_of(",;\"\n\r") == std::string::npos
             ? text
             : '"' + boost::replace_all_copy(text, "\"", "\"\"") + '"';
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
  return cells + '\n';
}

/// Adds its runs' rows, and notes the jobs that have none.
PointSummary summarise_point(const Folder& folder, int point, std::string& rows,
                             std::vector<int>& missing_jobs) {
  const Plan& plan = folder.plan();
  PointSummary summary;
  std::array<std::vector<double>, metrics.size()> samples;
  for (int job = point * plan.seeds; job < (point + 1) * plan.seeds; ++job) {
    const std::optional<Figures> figures = read_result(folder, job);
    if (!figures) {
      missing_jobs.push_back(job);
      continue;
    }
    ++summary.runs;
    rows += fmt::format("{}{},{}", leading_cells(plan.values_at(point)), job % plan.seeds + 1, job);
    for (std::size_t metric = 0; metric < metrics.size(); ++metric) {
      rows += ',' + cell_of(figures->at(metric));
      if (figures->at(metric)) {
        samples.at(metric).push_back(*figures->at(metric));
      }
    }
    rows += '\n';
  }
  std::ranges::transform(samples, summary.estimates.begin(), estimate_from);
  return summary;
}

}  // namespace

void run_job(const Folder& folder, int job, const std::stop_token& stop) {
  if (job < 0 || job >= folder.plan().job_count()) {
    throw InputError("the sweep's jobs are 0 to {}", folder.plan().job_count() - 1);
  }
  if (read_result(folder, job)) {
    return;
  }
  const Scenario scenario = folder.plan().scenario_of(job);
  const ScratchFolder scratch;
  const Report report =
      run_scenario(scenario, ResultFolder::claim(scratch.path(), scenario, false), {.stop = stop});
  if (report.emulated_s < scenario.duration_s) {
    throw RunError("job {} was interrupted", job);
  }
  nlohmann::json result{{"format", sweep_format}, {"version", version()}, {"job", job}};
  const Figures figures = figures_of(report);
  for (std::size_t metric = 0; metric < metrics.size(); ++metric) {
    result[metrics.at(metric).name] =
        figures.at(metric) ? nlohmann::json(*figures.at(metric)) : nullptr;
  }
  replace_file(folder.result_of(job), result.dump(2) + '\n');
}

std::optional<Figures> read_result(const Folder& folder, int job) {
  auto result = nlohmann::json::parse(std::ifstream(folder.result_of(job)), nullptr, false);
  if (!result.is_object() || result["job"] != job) {
    return std::nullopt;
  }
  Figures figures;
  std::ranges::transform(metrics, figures.begin(), [&](const Metric& metric) {
    const nlohmann::json& value = result[metric.name];
    return value.is_number() ? std::optional(value.get<double>()) : std::nullopt;
  });
  return figures;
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
  std::vector<std::string> keys(plan.axes.size());
  std::ranges::transform(plan.axes, keys.begin(), &Axis::key);
  std::string runs = leading_cells(keys) + "seed,job";
  std::string points = leading_cells(keys) + "runs";
  for (const Metric& metric : metrics) {
    runs += fmt::format(",{}", metric.name);
    points += fmt::format(",{0},{0}_ci95", metric.name);
  }
  runs += '\n';
  points += '\n';
  Summary summary;
  for (int point = 0; point < plan.point_count(); ++point) {
    summary.points.push_back(summarise_point(folder, point, runs, summary.missing_jobs));
    points += leading_cells(plan.values_at(point)) + summary_cells(summary.points.back());
  }
  replace_file(folder.path() / "runs.csv", runs);
  replace_file(folder.path() / "summary.csv", points);
  for (std::size_t metric = 0; metric < metrics.size(); ++metric) {
    if (const std::optional<std::string> svg = plot_svg(plan, summary, metric)) {
      replace_file(folder.path() / fmt::format("{}.svg", metrics.at(metric).name), *svg);
    }
  }
  return summary;
}

}  // namespace talkaround::experiment::sweep
