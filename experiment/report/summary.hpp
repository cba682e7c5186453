#pragma once

#include "experiment/report/report.hpp"

namespace talkaround::experiment {

RunSummary summary_of(const Report& report);

/// Such as "1 press" or "2 presses".
std::string counted(std::int64_t count, std::string_view one, std::string_view several);

/// Such as "a, b and 3 more".
std::string some_of(const std::vector<std::string>& names, std::size_t most = 3);

/// Rounded down to a tenth, so that 100% means every one.
double floored_percent(double percent);

/// Such as "Heard 98.8%; whole 75.0% (3 of 4 listeners' spurts); 2.0 bursts a frame".
std::string describe(const RunSummary& summary);

/// A sentence for each of the listener's main reasons, the costliest first.
std::vector<std::string> describe_losses(const ListenerReport& listener);

}  // namespace talkaround::experiment
