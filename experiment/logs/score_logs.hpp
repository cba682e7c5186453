#pragma once

#include "experiment/logs/logbook.hpp"
#include "experiment/report/report.hpp"
#include "experiment/run/result_folder.hpp"

namespace talkaround::experiment {

/// The report of what the logs hold, up to `end_s`. The scenario has its truth from them. The
/// folder gets events.jsonl and the captures.
Report score_logs(Logbook& logs, const Scenario& scenario, double end_s,
                  const ResultFolder& folder);

}  // namespace talkaround::experiment
