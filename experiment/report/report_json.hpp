#pragma once

#include "experiment/report/report.hpp"
#include "experiment/scenario/scenario.hpp"

namespace talkaround::experiment {

inline constexpr int report_format = 1;

/// The text of report.json. Whatever could differ between two runs of one seed is under `host`.
std::string report_json(const Scenario& scenario, const Report& report,
                        const std::filesystem::path& folder);

}  // namespace talkaround::experiment
