#include "survey/relays/targets.hpp"

#include <nlohmann/json.hpp>
#include <sstream>

#include "air/gdal/drawn_ways.hpp"
#include "core/error.hpp"
#include "core/files.hpp"
#include "core/written_numbers.hpp"
#include "survey/coverage/point_file.hpp"
#include "survey/track_file.hpp"

namespace talkaround::survey {
namespace {

using Outline = std::vector<GeoPoint>;
/// A line, or a polygon with its holes.
using Shape = std::vector<Outline>;

// Enough to give a share to about one point.
constexpr int points_in_an_area = 1500;
constexpr int points_along_a_route = 600;

/// GeoJSON puts the longitude first, and nests its lists deeper for holes and for several parts.
void add_coordinates(const nlohmann::json& lists, int depth_of_shape, std::vector<Shape>& shapes) {
  if (depth_of_shape == 0) {
    shapes.emplace_back();
  }
  if (lists.at(0).is_number()) {
    shapes.back().push_back({{lists.at(1), lists.at(0)}});
  } else if (lists.at(0).at(0).is_number() && depth_of_shape <= 0) {
    Outline& outline = shapes.back().emplace_back();
    for (const nlohmann::json& point : lists) {
      outline.push_back({point.at(1), point.at(0)});
    }
  } else {
    for (const nlohmann::json& part : lists) {
      add_coordinates(part, depth_of_shape - 1, shapes);
    }
  }
}

void add_geometries(const nlohmann::json& json, std::string_view kind, std::vector<Shape>& shapes) {
  if (json.contains("coordinates")) {
    if (const std::string type = json.at("type"); type.ends_with(kind)) {
      add_coordinates(json.at("coordinates"), type.starts_with("Multi") ? 1 : 0, shapes);
    }
  } else if (json.is_structured()) {
    for (const nlohmann::json& member : json) {
      add_geometries(member, kind, shapes);
    }
  }
}

std::vector<Shape> read_geojson(const std::string& file, std::string_view kind) try {
  constexpr int deepest = 32;
  const auto limit_depth = [&](int depth, auto /*event*/, const auto& /*value*/) {
    return depth <= deepest ? true : throw InputError("{} is nested too deeply for GeoJSON", file);
  };
  std::vector<Shape> shapes;
  add_geometries(nlohmann::json::parse(read_text_file(file), limit_depth), kind, shapes);
  if (shapes.empty()) {
    throw InputError("{} has no {}", file, kind);
  }
  return shapes;
} catch (const nlohmann::json::exception& error) {
  const std::string_view cause = error.what();
  throw InputError("{} is not GeoJSON:{}", file, cause.substr(cause.find(' ')));
}

/// Nothing if the text is not a list of numbers, and so names a file.
std::optional<Outline> typed_points(const std::string& text) {
  std::vector<double> numbers;
  std::istringstream parts(text);
  for (std::string part; std::getline(parts >> std::ws, part, ',');) {
    const std::optional<double> number = parse_number(part);
    if (!number) {
      return std::nullopt;
    }
    numbers.push_back(*number);
  }
  if (numbers.empty() || numbers.size() % 2 != 0) {
    throw InputError("\"{}\": give a latitude and a longitude for each point", text);
  }
  Outline points;
  for (std::size_t index = 0; index < numbers.size(); index += 2) {
    points.push_back({numbers[index], numbers[index + 1]});
  }
  return points;
}

/// Of a GPX or KML file, which has a recorded track both as a line and as points with times.
std::vector<Shape> lines_in(const std::string& file) {
  std::vector<Shape> shapes;
  for (const air::DrawnWay& way : air::read_drawn_ways(file)) {
    Outline line(way.points.size());
    std::ranges::transform(way.points, line.begin(), &air::DrawnWay::Point::place);
    std::erase(line, GeoPoint());
    if (!line.empty() && std::ranges::count(shapes, Shape{line}) == 0) {
      shapes.push_back({line});
    }
  }
  if (shapes.empty()) {
    throw InputError("{} has no track, route or line", file);
  }
  return shapes;
}

std::vector<Shape> shapes_of(const std::string& source, std::string_view geojson_kind) {
  if (const std::optional<Outline> points = typed_points(source)) {
    return {Shape{*points}};
  }
  if (is_map_file(source) && !lower_case(source).ends_with("json")) {
    return lines_in(source);
  }
  return lower_case(source).ends_with("json")
             ? read_geojson(source, geojson_kind)
             : std::vector<Shape>{Shape{PointFile(source).points()}};
}

std::vector<Position> placed(const Outline& outline, const LocalFrame& frame) {
  std::vector<Position> positions;
  for (const GeoPoint point : outline) {
    if (std::abs(point.latitude_deg) > 90 || distance_m(point, frame.origin) > furthest_link_m) {
      throw InputError("latitude {}, longitude {} is over {} km from the site at {:.5f}, {:.5f}",
                       point.latitude_deg, point.longitude_deg, furthest_link_m / 1e3,
                       frame.origin.latitude_deg, frame.origin.longitude_deg);
    }
    positions.push_back(frame.position_of(point));
  }
  return positions;
}

using Edge = std::array<Position, 2>;

std::vector<Edge> edges_of(const Shape& shape, const LocalFrame& frame, bool is_closed) {
  std::vector<Edge> edges;
  for (Outline outline : shape) {
    if (is_closed && outline.size() == 2) {
      const GeoPoint a = outline[0];
      const GeoPoint b = outline[1];
      outline = {a, {a.latitude_deg, b.longitude_deg}, b, {b.latitude_deg, a.longitude_deg}};
    }
    const std::vector<Position> corners = placed(outline, frame);
    for (std::size_t index = is_closed ? 0 : 1; index < corners.size(); ++index) {
      edges.push_back({corners[(index + corners.size() - 1) % corners.size()], corners[index]});
    }
  }
  return edges;
}

bool encloses(const std::vector<Edge>& edges, Position point) {
  return std::ranges::count_if(
             edges,
             [point](const Edge& edge) {
               const auto [a, b] = edge;
               return (a.y_m > point.y_m) != (b.y_m > point.y_m) &&
                      point.x_m < std::lerp(a.x_m, b.x_m, (point.y_m - a.y_m) / (b.y_m - a.y_m));
             }) %
             2 ==
         1;
}

}  // namespace

std::vector<Position> points_in_area(const std::string& area, const LocalFrame& frame) {
  std::vector<std::vector<Edge>> polygons;
  Position low{INFINITY, INFINITY};
  Position high{-INFINITY, -INFINITY};
  for (const Shape& shape : shapes_of(area, "Polygon")) {
    for (const auto& [corner, next] : polygons.emplace_back(edges_of(shape, frame, true))) {
      low = {std::min(low.x_m, corner.x_m), std::min(low.y_m, corner.y_m)};
      high = {std::max(high.x_m, corner.x_m), std::max(high.y_m, corner.y_m)};
    }
  }
  // Steps of the plastic number's powers fill a box evenly, however many are taken.
  constexpr double plastic = 1.324717957244746;
  constexpr int most_tries = 200 * points_in_an_area;
  std::vector<Position> points;
  for (int step = 0; step < most_tries && points.size() < points_in_an_area; ++step) {
    const Position point{
        std::lerp(low.x_m, high.x_m, std::fmod(0.5 + step / plastic, 1)),
        std::lerp(low.y_m, high.y_m, std::fmod(0.5 + step / plastic / plastic, 1))};
    if (std::ranges::any_of(polygons,
                            [point](const auto& edges) { return encloses(edges, point); })) {
      points.push_back(point);
    }
  }
  if (points.size() < points_in_an_area / 10) {
    throw InputError("the area {} encloses next to no ground", area);
  }
  return points;
}

std::vector<Position> points_along_route(const std::string& route, const LocalFrame& frame) {
  std::vector<Edge> legs;
  double length_m = 0;
  for (const Shape& shape : shapes_of(route, "LineString")) {
    for (const Edge& leg : edges_of(shape, frame, false)) {
      length_m += distance_m(leg[0], leg[1]);
      legs.push_back(leg);
    }
  }
  if (length_m < 1) {
    throw InputError("the route {} needs two points that are apart", route);
  }
  const double step_m = length_m / points_along_a_route;
  std::vector<Position> points;
  double along_m = step_m / 2;
  for (const auto& [from, to] : legs) {
    const double leg_m = distance_m(from, to);
    while (along_m < leg_m) {
      points.push_back({std::lerp(from.x_m, to.x_m, along_m / leg_m),
                        std::lerp(from.y_m, to.y_m, along_m / leg_m)});
      along_m += step_m;
    }
    along_m -= leg_m;
  }
  return points;
}

std::vector<Position> listed_points(const std::string& points, const LocalFrame& frame) {
  Outline all;
  for (const Shape& shape : shapes_of(points, "Point")) {
    for (const Outline& outline : shape) {
      all.insert(all.end(), outline.begin(), outline.end());
    }
  }
  return placed(all, frame);
}

}  // namespace talkaround::survey
