#pragma once

#include "experiment/sweep/results.hpp"

namespace talkaround::cli {

/// A row for each point, with the figures that most users want.
std::string format_sweep(const experiment::sweep::Plan& plan,
                         const experiment::sweep::Summary& summary);

/// Every figure at each point, and the seeds that failed each expectation.
std::string sweep_json(const experiment::sweep::Plan& plan,
                       const experiment::sweep::Summary& summary);

}  // namespace talkaround::cli
