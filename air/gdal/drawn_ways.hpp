#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "core/geo.hpp"

namespace talkaround::air {

/// A track that was recorded, or a line that was drawn on a map.
struct DrawnWay {
  struct Point {
    GeoPoint place;
    /// As the file has it. Empty if it has none.
    std::string time;
  };

  /// Empty if it has none.
  std::string name;
  std::vector<Point> points;
};

/// All that a GPX, KML, KMZ or GeoJSON file has. Throws an InputError that names the cause.
std::vector<DrawnWay> read_drawn_ways(const std::filesystem::path& file);

}  // namespace talkaround::air
