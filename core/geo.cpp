#include "core/geo.hpp"

#include <GeographicLib/AzimuthalEquidistant.hpp>

namespace talkaround {

double distance_m(GeoPoint a, GeoPoint b) {
  double length_m = 0;
  GeographicLib::Geodesic::WGS84().Inverse(a.latitude_deg, a.longitude_deg, b.latitude_deg,
                                           b.longitude_deg, length_m);
  return length_m;
}

Position LocalFrame::position_of(GeoPoint point) const {
  Position position;
  GeographicLib::AzimuthalEquidistant().Forward(origin.latitude_deg, origin.longitude_deg,
                                                point.latitude_deg, point.longitude_deg,
                                                position.x_m, position.y_m);
  return position;
}

GeoPoint LocalFrame::point_of(Position position) const {
  GeoPoint point;
  GeographicLib::AzimuthalEquidistant().Reverse(origin.latitude_deg, origin.longitude_deg,
                                                position.x_m, position.y_m, point.latitude_deg,
                                                point.longitude_deg);
  return point;
}

}  // namespace talkaround
