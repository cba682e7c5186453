#pragma once

#include <stop_token>

#include "experiment/run/result_folder.hpp"
#include "experiment/run/scripted_radio.hpp"
#include "experiment/run/stage.hpp"

namespace talkaround::experiment {

struct RunOptions {
  RadioKind radio = RadioKind::loopback;
  bool uses_processes = false;
  bool keeps_wall_time = false;
  /// Set for a web service, which needs the nodes in this process.
  Stage* stage = nullptr;
  /// Ends the run early. What happened until then is still reported.
  std::stop_token stop;
  /// Gets the emulated seconds so far.
  std::function<void(double)> on_progress = [](double) {};
};

/// Runs the air and every node, which leave their logs and their audio in the folder. Returns the
/// seconds that were emulated.
double emulate(const Scenario& scenario, const ResultFolder& folder, const RunOptions& options);

}  // namespace talkaround::experiment
