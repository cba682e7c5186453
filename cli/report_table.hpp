#pragma once

#include "experiment/report/report.hpp"

namespace talkaround::cli {

/// Each spurt, and under it how each listener heard it.
std::string format_report(const experiment::Report& report);

}  // namespace talkaround::cli
