#pragma once

#include <string>
#include <vector>

#include "core/geo.hpp"

namespace talkaround::survey {

// Each takes a GeoJSON file, the lines of a GPX or KML file, a CSV file of points, or the points
// themselves as LAT,LON,LAT,LON... It throws an InputError that names the cause.

/// Points spread evenly over polygons. Two points are the corners of a box.
std::vector<Position> points_in_area(const std::string& area, const LocalFrame& frame);

/// Points spread evenly along lines.
std::vector<Position> points_along_route(const std::string& route, const LocalFrame& frame);

/// The points as they are.
std::vector<Position> listed_points(const std::string& points, const LocalFrame& frame);

}  // namespace talkaround::survey
