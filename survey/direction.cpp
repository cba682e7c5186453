#include "survey/direction.hpp"

#include <fmt/core.h>

namespace talkaround::survey {

std::string LeftOut::text() const {
  return fmt::format("{} {} left out, as {}", rows, rows == 1 ? "row is" : "rows are", cause);
}

std::optional<GeoPoint> resting_place(std::span<const SurveyRow> rows, End end) {
  std::vector<GeoPoint> points;
  for (const SurveyRow& row : rows) {
    if (const std::optional<GeoPoint> point = row.*end) {
      points.push_back(*point);
    }
  }
  if (points.empty()) {
    return std::nullopt;
  }
  const auto median_of = [&](double GeoPoint::*coordinate) {
    std::ranges::nth_element(points, points.begin() + std::ssize(points) / 2, {}, coordinate);
    return points[points.size() / 2].*coordinate;
  };
  const GeoPoint middle{median_of(&GeoPoint::latitude_deg), median_of(&GeoPoint::longitude_deg)};
  const auto away = std::ranges::count_if(
      points, [&](GeoPoint point) { return distance_m(point, middle) > same_site_m; });
  return 50 * away <= std::ssize(points) ? std::optional(middle) : std::nullopt;
}

}  // namespace talkaround::survey
