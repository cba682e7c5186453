#pragma once

#include "experiment/report/report.hpp"
#include "experiment/scenario/scenario.hpp"

namespace talkaround::cli {

/// Each spurt, and under it how each listener heard it.
std::string format_report(const experiment::Report& report);

/// The findings, and the first presses that never got the floor. It has at most 14 lines.
std::string format_digest(const experiment::Scenario& scenario, const experiment::Report& report);

}  // namespace talkaround::cli
