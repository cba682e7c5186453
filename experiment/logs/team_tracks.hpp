#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/geo.hpp"

namespace talkaround::experiment {

struct LoggedPoint {
  /// Of the fix. A run has no date, and begins at 0.
  double unix_s;
  GeoPoint position;
  /// The radio's reports before it are missing, so its way here is not known.
  bool follows_gap = false;
};

struct LoggedAlert {
  std::string from;
  /// Its first position.
  LoggedPoint point;
};

/// Where a team has been.
struct TeamTracks {
  /// By radio, in order of time, and never empty.
  std::map<std::string, std::vector<LoggedPoint>> tracks;
  std::vector<LoggedAlert> alerts;
};

/// From the event logs of any of its radios, or of a run. A report counts once, however many logs
/// have it. Throws an InputError if they have none.
TeamTracks read_team_tracks(const std::vector<std::filesystem::path>& logs,
                            std::vector<std::string>& warnings);

}  // namespace talkaround::experiment
