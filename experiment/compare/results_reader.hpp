#pragma once

#include <filesystem>
#include <map>
#include <set>
#include <vector>

#include "experiment/scenario/metrics.hpp"

namespace talkaround::experiment::compare {

/// The figures at one point of a sweep's grid, or of one run.
struct PointSamples {
  /// Each axis's key and value.
  std::vector<std::pair<std::string, std::string>> settings;
  /// For each metric, a value for each seed, or in a run for each press, alert or message. Their
  /// mean is the figure.
  std::array<std::vector<std::optional<double>>, metrics.size()> samples;
};

/// One side of a comparison.
struct Results {
  std::filesystem::path path;
  bool is_sweep;
  /// What the other side must share, in words, under the name of each.
  std::map<std::string, std::string> basis;
  /// The scenario's values by their dotted keys, which may differ.
  std::map<std::string, std::string> settings;
  std::set<std::string> engines;
  std::vector<PointSamples> points;
};

/// From a sweep's folder, a run's folder or a report.json, of any release. Throws an InputError if
/// it is none of these, or is incomplete.
Results read_results(const std::filesystem::path& path);

}  // namespace talkaround::experiment::compare
