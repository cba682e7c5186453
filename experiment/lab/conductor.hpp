#pragma once

#include <stop_token>

#include "core/notices.hpp"
#include "experiment/lab/casting.hpp"
#include "experiment/report/report.hpp"
#include "experiment/run/result_folder.hpp"

namespace talkaround::experiment::lab {

struct LabOptions {
  /// Ends the run early. What happened until then is still reported.
  std::stop_token stop;
  NoticeHandler on_notice = [](const std::string&) {};
  /// Gets the script's seconds so far.
  std::function<void(double)> on_progress = [](double) {};
  bool runs_twin = true;
};

struct LabRun {
  ResultFolder folder;
  /// With what the logs show in place of the emulator's world.
  Scenario scenario;
  /// It has been written. If the run broke off, it has the `failure`.
  Report report;
};

/// Plays the scenario on the lab's radios. `claim_folder` is called once every check has passed,
/// so that a radio that does not open costs no earlier result. Throws if the script never began.
LabRun run_on_lab(const Casting& casting, const std::function<ResultFolder()>& claim_folder,
                  const LabOptions& options);

}  // namespace talkaround::experiment::lab
