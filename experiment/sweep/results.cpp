#include "experiment/sweep/results.hpp"

#include <fmt/format.h>
#include <boost/math/distributions/students_t.hpp>
#include <numeric>

#include "core/csv.hpp"
#include "core/files.hpp"
#include "experiment/report/minutes.hpp"
#include "experiment/sweep/plot.hpp"
#include "observe/log_header.hpp"

namespace talkaround::experiment::sweep {
namespace {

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
    unmet_ = runs_ + ",expectation,failure" + row_end("engine");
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
      figures.add(job % plan_.seeds + 1, *result);
      summary.faults += result->faults.size();
      for (const std::string& warning : result->warnings) {
        summary.warnings.emplace(warning, job);
      }
      add_run(fmt::format("{}{},{}", settings, job % plan_.seeds + 1, job), *result);
      for (std::size_t metric = 0; metric < metrics.size(); ++metric) {
        if (const std::optional<double> figure = result->figures.at(metric)) {
          samples.at(metric).push_back(*figure);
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
    replace_file(folder_.path() / "unmet.csv", unmet_);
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
    for (const auto& [name, failure] : result.checks) {
      if (!failure.empty()) {
        unmet_ += fmt::format("{},{},{}{}", which, cell_of(name), cell_of(failure),
                              row_end(result.engine));
      }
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
  std::string unmet_;
};

}  // namespace

bool SeedFigure::is_worse_than(const SeedFigure& other, const Metric& metric) const {
  return figure == other.figure ? heard_percent < other.heard_percent
                                : (figure < other.figure) == metric.is_more_better();
}

void PointSummary::add(int seed, const JobResult& result) {
  ++runs;
  engine = result.engine;
  const double heard_percent = result.figures.at(metric_index("heard_percent")).value_or(0);
  for (std::size_t metric = 0; metric < metrics.size(); ++metric) {
    if (const std::optional<double> figure = result.figures.at(metric)) {
      const SeedFigure candidate{seed, *figure, heard_percent};
      if (seeds_with.at(metric)++ == 0 ||
          candidate.is_worse_than(worst_seeds.at(metric), metrics.at(metric))) {
        worst_seeds.at(metric) = candidate;
      }
    }
  }
  bool has_failed = false;
  for (const auto& [name, failure] : result.checks) {
    const auto known = std::ranges::find(checks, name, &CheckTally::name);
    CheckTally& tally = known != checks.end() ? *known : checks.emplace_back(CheckTally{name});
    // Entries that share a line share a name.
    if (!failure.empty() && std::ranges::count(tally.failing_seeds, seed) == 0) {
      tally.first_failure = tally.failing_seeds.empty() ? failure : tally.first_failure;
      tally.failing_seeds.push_back(seed);
      has_failed = true;
    }
  }
  failing_runs += static_cast<int>(has_failed);
}

int Summary::failing_runs() const {
  return std::transform_reduce(points.begin(), points.end(), 0, std::plus(),
                               std::mem_fn(&PointSummary::failing_runs));
}

std::string Summary::provenance() const {
  std::set<std::string> names;
  for (const PointSummary& point : points) {
    names.insert(point.engine);
  }
  names.erase("");
  return provenance_of_engines(names);
}

std::string provenance_of_engines(const std::set<std::string>& names) {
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
    if (const std::optional<std::string> svg = plot_svg(
            plan, summary,
            {.metric = metric, .across = std::max<std::size_t>(plan.axes.size(), 1) - 1})) {
      replace_file(folder.path() / fmt::format("{}.svg", metrics.at(metric).name), *svg);
    }
  }
  return summary;
}

}  // namespace talkaround::experiment::sweep
