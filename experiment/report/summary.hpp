#pragma once

#include "experiment/report/report.hpp"

namespace talkaround::experiment {

RunSummary summary_of(const Report& report);

/// Such as "Heard 98.8%; whole 75.0% (3 of 4 listeners' spurts); 2.0 bursts a frame".
std::string describe(const RunSummary& summary);

/// A sentence for each of the listener's main reasons, the costliest first.
std::vector<std::string> describe_losses(const ListenerReport& listener);

}  // namespace talkaround::experiment
