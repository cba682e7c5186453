#pragma once

#include <stop_token>

#include "experiment/run/air_log.hpp"
#include "experiment/run/result_folder.hpp"
#include "experiment/run/scripted_radio.hpp"
#include "experiment/run/stage.hpp"
#include "observe/event.hpp"

namespace talkaround::experiment {

struct RunOptions {
  RadioKind radio = RadioKind::loopback;
  bool uses_processes = false;
  bool keeps_wall_time = false;
  /// In the bursts engine, wakes every node for every packet. It must change nothing but the speed.
  bool never_sleeps = false;
  /// Set for a web service, which needs the nodes in this process.
  Stage* stage = nullptr;
  /// Ends the run early. What happened until then is still reported.
  std::stop_token stop;
  /// Gets the emulated seconds so far.
  std::function<void(double)> on_progress = [](double) {};
};

/// Gets a run's events in order of time. `line` is empty unless the engine already has the text.
using RunEventHandler = std::function<void(const observe::Event&, std::string_view line)>;

/// Throws an InputError if the scenario asks for what its engine or the radio cannot do.
void require_suitable(const Scenario& scenario, const RunOptions& options);

/// Runs the air and every node, which leave their audio in the folder. Returns the seconds that
/// were emulated. If it fails, the events until then are handed over first.
double emulate(const Scenario& scenario, const ResultFolder& folder, const RunOptions& options,
               const RunEventHandler& on_event);

/// Between two steps of the air: makes the moves that a web service asks for, and tells the time.
void follow_stage(const RunOptions& options, auto& air, AirLog& log, double time_s) {
  if (options.stage != nullptr) {
    options.stage->moves.collect([&](const auto& move) {
      air.move(move.first, move.second);
      log.handle_move(time_s, move.first, move.second);
    });
  }
  options.on_progress(time_s);
}

// The two engines, of which `emulate` picks the scenario's.
double emulate_samples(const Scenario& scenario, const ResultFolder& folder,
                       const RunOptions& options, const RunEventHandler& on_event);
double emulate_bursts(const Scenario& scenario, const ResultFolder& folder,
                      const RunOptions& options, const RunEventHandler& on_event);

}  // namespace talkaround::experiment
