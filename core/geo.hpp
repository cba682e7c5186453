#pragma once

#include "core/units.hpp"

namespace talkaround {

/// East and north of some origin, on flat ground.
struct Position {
  double x_m = 0;
  double y_m = 0;
};

inline double distance_m(Position a, Position b) {
  return std::hypot(a.x_m - b.x_m, a.y_m - b.y_m);
}

struct GeoPoint {
  double latitude_deg = 0;
  double longitude_deg = 0;

  bool operator==(const GeoPoint&) const = default;
};

inline constexpr double earth_radius_m = 6'371'009;
inline constexpr double metres_per_degree = earth_radius_m * two_pi / 360;

/// Along a sphere, which is within 0.5% of the true Earth.
inline double distance_m(GeoPoint a, GeoPoint b) {
  const auto haversine = [](double degrees) {
    return std::pow(std::sin(degrees * two_pi / 720), 2);
  };
  const auto cosine = [](double degrees) { return std::cos(degrees * two_pi / 360); };
  const double h =
      haversine(a.latitude_deg - b.latitude_deg) + cosine(a.latitude_deg) * cosine(b.latitude_deg) *
                                                       haversine(a.longitude_deg - b.longitude_deg);
  return 2 * earth_radius_m * std::asin(std::sqrt(std::fmin(h, 1)));
}

}  // namespace talkaround
