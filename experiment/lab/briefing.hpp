#pragma once

#include <nlohmann/json_fwd.hpp>

#include "experiment/lab/casting.hpp"

// The conductor and a node's process talk in lines of JSON, through ssh if need be.
//
// | The conductor's `do`  | The node's `say`                                                  |
// |                       | hello, with its `version`                                         |
// | open, with a briefing | open, once the radio streams                                      |
// | sound, `bursts`       | sounded, with their `starts`                                      |
// | listen                | heard, with the `bursts` of the others since the last time        |
// | play, `from_s`        | line, for the event log; audio; and at the end floor-capture, done |
// | stop                  | done                                                              |
// | stay, all the time    | time, all the time; notice; failed, with `why`                    |
namespace talkaround::experiment::lab {

/// Both ends must have the same.
std::string lab_version();

/// All that a node needs, since its host may have none of the files. The keys of the run come from
/// the secret.
nlohmann::json briefing_for(const Casting& casting, std::size_t node, const mac::GroupKey& secret);

/// One node's part in a run.
struct Part {
  /// The node has the run's keys, and the timing of its radio.
  Scenario scenario;
  std::size_t node;
  settings::RadioFile radio;
  /// Tells this run's sounding bursts from any other's.
  Bytes mark;
};

/// The scenario's files are put into the folder.
Part read_briefing(const nlohmann::json& briefing, const std::filesystem::path& folder);

}  // namespace talkaround::experiment::lab
