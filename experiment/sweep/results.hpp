#pragma once

#include <stop_token>

#include "experiment/report/report.hpp"
#include "experiment/sweep/plan.hpp"

namespace talkaround::experiment::sweep {

struct Metric {
  /// A cost is best at 0, and has no ceiling. A share is best at 100%.
  enum class Kind { cost, share };

  std::string_view name;
  std::string_view label;
  Kind kind = Kind::cost;

  bool is_more_better() const { return kind == Kind::share; }
  std::optional<double> ceiling() const {
    return kind == Kind::share ? std::optional(100.0) : std::nullopt;
  }
};

/// In the order of the CSV files' columns, so new ones go at the end.
inline constexpr std::array<Metric, 11> metrics{
    {{"delivered_percent", "Frames delivered, %", Metric::Kind::share},
     {"mouth_to_ear_ms", "Mouth to ear, mean, ms"},
     {"airtime_percent", "Airtime of all radios, % of the run"},
     {"access_ms", "Access, mean, ms"},
     {"granted_percent", "Presses granted, %", Metric::Kind::share},
     {"expectations_met_percent", "Expectations met, %", Metric::Kind::share},
     {"heard_percent", "Heard, % of what was said", Metric::Kind::share},
     {"whole_percent", "Whole, % of spurts at listeners", Metric::Kind::share},
     {"bursts_per_frame", "Bursts a frame"},
     {"protocol_faults", "Protocol faults a run"},
     {"two_talkers_s", "Time with two talkers, s a run"}}};

/// One run's, in the order of `metrics`. One is missing if the run had nothing to measure it on.
using Figures = std::array<std::optional<double>, metrics.size()>;

struct JobResult {
  std::string engine;
  Figures figures;
  std::vector<ProtocolFault> faults;
  /// Of a run on a lab.
  std::vector<std::string> warnings;
};

/// Does nothing if its result is there already. A job that is interrupted leaves none.
void run_job(const Folder& folder, int job, const std::stop_token& stop);

/// Nothing if it is missing or damaged.
std::optional<JobResult> read_result(const Folder& folder, int job);

struct Estimate {
  double mean;
  /// Of the 95% confidence interval, by Student's t over the seeds. It needs two.
  std::optional<double> half_width;
};

std::optional<Estimate> estimate_from(std::span<const double> values);

/// Of equally bad seeds, the first.
struct WorstSeed {
  int seed = 0;
  double figure = 0;
  /// How many seeds had the figure at all.
  int of_seeds = 0;

  void consider(const Metric& metric, int other_seed, double other_figure);
};

struct PointSummary {
  int runs = 0;
  std::string engine;
  std::array<std::optional<Estimate>, metrics.size()> estimates;
  std::array<WorstSeed, metrics.size()> worst_seeds;
};

struct Summary {
  std::vector<PointSummary> points;
  std::vector<int> missing_jobs;
  std::size_t faults = 0;
  /// Each with the first job that had it.
  std::map<std::string, int> warnings;

  /// One sentence on where the figures come from, with no full stop.
  std::string provenance() const;
};

/// Writes runs.csv, summary.csv, faults.csv and the plots, from the results that there are.
Summary merge(const Folder& folder);

}  // namespace talkaround::experiment::sweep
