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

constexpr double radians(double degrees) { return degrees * two_pi / 360; }

/// Along a sphere, which is within 0.5% of the true Earth.
inline double distance_m(GeoPoint a, GeoPoint b) {
  const auto haversine = [](double degrees) { return std::pow(std::sin(radians(degrees) / 2), 2); };
  const auto cosine = [](double degrees) { return std::cos(radians(degrees)); };
  const double h =
      haversine(a.latitude_deg - b.latitude_deg) + cosine(a.latitude_deg) * cosine(b.latitude_deg) *
                                                       haversine(a.longitude_deg - b.longitude_deg);
  return 2 * earth_radius_m * std::asin(std::sqrt(std::fmin(h, 1)));
}

/// Flat ground around an origin, on which every distance and bearing from that origin is true.
struct LocalFrame {
  GeoPoint origin;

  Position position_of(GeoPoint point) const {
    const double east = radians(point.longitude_deg - origin.longitude_deg);
    const double from = radians(origin.latitude_deg);
    const double to = radians(point.latitude_deg);
    const double bearing =
        std::atan2(std::sin(east) * std::cos(to),
                   std::cos(from) * std::sin(to) - std::sin(from) * std::cos(to) * std::cos(east));
    const double range_m = distance_m(origin, point);
    return {range_m * std::sin(bearing), range_m * std::cos(bearing)};
  }

  GeoPoint point_of(Position position) const {
    const double arc = distance_m(Position(), position) / earth_radius_m;
    const double bearing = std::atan2(position.x_m, position.y_m);
    const double from = radians(origin.latitude_deg);
    const double sine =
        std::sin(from) * std::cos(arc) + std::cos(from) * std::sin(arc) * std::cos(bearing);
    const double east = std::atan2(std::sin(bearing) * std::sin(arc) * std::cos(from),
                                   std::cos(arc) - std::sin(from) * sine);
    return {std::asin(sine) / radians(1),
            std::remainder(origin.longitude_deg + east / radians(1), 360)};
  }
};

}  // namespace talkaround
