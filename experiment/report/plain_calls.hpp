#pragma once

#include "experiment/report/report.hpp"
#include "experiment/run/result_folder.hpp"

namespace talkaround::experiment {

/// Each press of the script that an FM or M17 radio made or should have heard. Such speech has no
/// frames to count, so it is scored by each listener's audio alone.
std::vector<SpurtReport> plain_calls_of(const Scenario& scenario, const ResultFolder& folder,
                                        double end_s);

}  // namespace talkaround::experiment
