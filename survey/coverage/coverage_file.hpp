#pragma once

#include "survey/coverage/coverage_map.hpp"

namespace talkaround::survey {

inline constexpr int coverage_format = 1;
inline constexpr std::string_view coverage_file_name = "coverage.json";

/// The answers that a fit gives for one needed margin.
struct CoverageAnswer {
  double needed_db;
  std::map<int, std::optional<double>> ranges_m;
  CoverageMap map;
};

/// The figures alone.
std::string coverage_summary_json(const CoverageFit& fit, const CoverageAnswer& answer);

/// The figures, and then all that it takes to predict again. The terrain is named from `folder`.
std::string coverage_json(const CoverageFit& fit, const CoverageAnswer& answer,
                          const std::filesystem::path& folder);

/// The path may also be that of the folder which has it.
std::filesystem::path coverage_file_at(const std::filesystem::path& path);

/// Throws an InputError that names the cause.
CoverageFit read_coverage(const std::filesystem::path& path);

}  // namespace talkaround::survey
