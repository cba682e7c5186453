#pragma once

#include "core/units.hpp"

namespace talkaround {

/// East and north of some origin, on flat ground.
struct Position {
  double x_m = 0;
  double y_m = 0;
};

inline double distance_m(Position a, Position b) {
  return std::sqrt((a.x_m - b.x_m) * (a.x_m - b.x_m) + (a.y_m - b.y_m) * (a.y_m - b.y_m));
}

struct GeoPoint {
  double latitude_deg = 0;
  double longitude_deg = 0;

  bool operator==(const GeoPoint&) const = default;
};

/// The shortest way on the WGS 84 ellipsoid.
double distance_m(GeoPoint a, GeoPoint b);

/// Flat ground around an origin, on which every distance and bearing from that origin is true.
struct LocalFrame {
  GeoPoint origin;

  Position position_of(GeoPoint point) const;
  GeoPoint point_of(Position position) const;
};

}  // namespace talkaround
