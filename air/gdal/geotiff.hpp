#pragma once

#include <string>
#include <vector>

#include "core/geo.hpp"

namespace talkaround::air {

/// Values on a grid of latitude and longitude, row after row from the north.
struct GeoImage {
  struct Band {
    std::string name;
    std::vector<float> values;
  };

  std::string description;
  /// The outer corner of the first cell.
  GeoPoint north_west;
  double cell_latitude_deg;
  double cell_longitude_deg;
  int columns;
  int rows;
  std::vector<Band> bands;
  /// 255 where there is data, and else 0.
  std::vector<float> mask;
};

/// The bytes of a file. It is made in memory, so that a full disk cannot leave half of one.
std::string geotiff_bytes(GeoImage image);

}  // namespace talkaround::air
