#pragma once

#include "experiment/logs/team_tracks.hpp"

namespace talkaround::experiment {

using TrackWriter = std::string (*)(const TeamTracks&);

/// GPX or GeoJSON, by the end of its name. Throws an InputError for any other.
TrackWriter track_writer_for(const std::filesystem::path& file);

/// As in 2027-01-31T09:30:00Z.
std::string utc_text(double unix_s);

}  // namespace talkaround::experiment
