#pragma once

#include <filesystem>

#include "core/notices.hpp"
#include "survey/stray_fixes.hpp"

namespace talkaround::survey {

struct FileTrack {
  /// In order, and never empty. Without times, they count 0, 1, 2.
  std::vector<TimedPoint> points;
  bool has_times = false;
};

/// Whether its ending is that of GPX, KML, KMZ or GeoJSON.
bool is_map_file(const std::filesystem::path& file);

/// From such a file or from a table. `name` picks one of several tracks, and may be empty. Fixes
/// that jump off a recorded track are left out with a warning. Throws an InputError that names the
/// cause.
FileTrack read_track(const std::filesystem::path& file, const std::string& name,
                     const NoticeHandler& on_warning);

}  // namespace talkaround::survey
