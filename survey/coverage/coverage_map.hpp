#pragma once

#include "survey/coverage/coverage.hpp"

namespace talkaround::survey {

/// Predictions on a grid of latitude and longitude, whose cells are square at the site.
struct CoverageMap {
  /// The outer corner of the first cell.
  GeoPoint north_west;
  double cell_m = 0;
  double cell_latitude_deg = 0;
  double cell_longitude_deg = 0;
  int columns = 0;
  int rows = 0;
  /// Row after row, from the north.
  std::vector<Prediction> cells;

  /// The column and the row, counted from that corner.
  std::array<double, 2> cell_of(GeoPoint point) const;
  double supported_km2() const;
  /// The share of the supported ground that is expected to have the needed margin.
  double covered_percent() const;
};

/// Around the site and all readings. Without `cell_m`, its longer side has some 250 cells.
CoverageMap map_of(const Coverage& coverage, double needed_db, std::optional<double> cell_m);

/// The bytes of a file with the margin, its sigma, and a mask of what is supported.
std::string geotiff_of(const CoverageMap& map, const std::string& description);

}  // namespace talkaround::survey
