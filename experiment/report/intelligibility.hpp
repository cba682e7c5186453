#pragma once

#include "experiment/report/report.hpp"
#include "experiment/run/result_folder.hpp"

namespace talkaround::experiment {

/// Scores what each listener's speaker gave against what the script had the talker say. A spurt
/// that is not the script's, such as a browser's, gets no score.
void add_intelligibility(const Scenario& scenario, const ResultFolder& folder, SpurtReport& spurt);

}  // namespace talkaround::experiment
