#pragma once

#include "experiment/sweep/job.hpp"

namespace talkaround::experiment::sweep {

struct Estimate {
  double mean;
  /// Of the 95% confidence interval, by Student's t over the seeds. It needs two.
  std::optional<double> half_width;
};

std::optional<Estimate> estimate_from(std::span<const double> values);

struct SeedFigure {
  int seed = 0;
  double figure = 0;
  /// It breaks a tie.
  double heard_percent = 0;

  bool is_worse_than(const SeedFigure& other, const Metric& metric) const;
};

/// One `[[expect]]` over a point's seeds.
struct CheckTally {
  std::string name;
  std::vector<int> failing_seeds;
  std::string first_failure;
};

struct PointSummary {
  int runs = 0;
  /// Those with an expectation that was not met.
  int failing_runs = 0;
  std::string engine;
  std::array<std::optional<Estimate>, metrics.size()> estimates;
  /// How many seeds had each figure at all, and the worst of them.
  std::array<int, metrics.size()> seeds_with{};
  std::array<SeedFigure, metrics.size()> worst_seeds;
  std::vector<CheckTally> checks;

  /// It leaves the estimates alone.
  void add(int seed, const JobResult& result);
};

struct Summary {
  std::vector<PointSummary> points;
  std::vector<int> missing_jobs;
  std::size_t faults = 0;
  /// Each with the first job that had it.
  std::map<std::string, int> warnings;

  int failing_runs() const;
  std::string provenance() const;
};

/// One sentence on where figures come from, with no full stop. A lab's source counts as an engine.
std::string provenance_of_engines(const std::set<std::string>& names);

/// Writes the CSV files and the plots, from the results that there are.
Summary merge(const Folder& folder);

}  // namespace talkaround::experiment::sweep
