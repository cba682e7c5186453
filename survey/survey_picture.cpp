#include "survey/survey_picture.hpp"

#include <nlohmann/json.hpp>

namespace talkaround::survey {
namespace {

using Json = nlohmann::json;

constexpr std::size_t most_points = 400;

Json degrees_json(std::optional<GeoPoint> point) {
  return point ? Json{rounded(point->latitude_deg, 6), rounded(point->longitude_deg, 6)} : Json();
}

std::string name_or_number(const std::string& name, int id) {
  return name.empty() ? '#' + std::to_string(id) : name;
}

}  // namespace

void SurveyPicture::add(const SurveyRow& row) {
  start_s_ = start_s_.value_or(row.time_s);
  Link& link = links_[{row.node, row.peer}];
  link.node_name = link.node_name.empty() ? row.node_name : link.node_name;
  link.peer_name = link.peer_name.empty() ? row.peer_name : link.peer_name;
  std::vector<Point>& points = link.points;
  if (points.size() == most_points && points.back().beacons == link.beacons_per_point) {
    for (std::size_t index = 0; index < most_points; index += 2) {
      Point merged = points[index];
      merged.sum_db += points[index + 1].sum_db;
      merged.heard += points[index + 1].heard;
      merged.beacons += points[index + 1].beacons;
      merged.is_bound |= points[index + 1].is_bound;
      points[index / 2] = merged;
    }
    points.resize(most_points / 2);
    link.beacons_per_point *= 2;
  }
  if (points.empty() || points.back().beacons == link.beacons_per_point) {
    points.push_back({row.time_s - *start_s_, row.position, row.peer_position});
  }
  points.back().sum_db += row.margin_db.value_or(0);
  points.back().heard += static_cast<int>(row.margin_db.has_value());
  ++points.back().beacons;
  points.back().is_bound |= row.margin_is_bound();
  link.latest_db = row.margin_db;
  link.latest_is_bound = row.margin_is_bound();
}

Json SurveyPicture::json() const {
  Json links = Json::array();
  for (const auto& [ends, link] : links_) {
    Json points = Json::array();
    for (const Point& point : link.points) {
      points.push_back(
          {{"time_s", rounded(point.time_s, 2)},
           {"margin_db", point.heard > 0 ? Json(rounded(point.sum_db / point.heard, 1)) : Json()},
           {"margin_is_bound", point.is_bound},
           {"heard", point.heard},
           {"beacons", point.beacons},
           {"position_deg", degrees_json(point.position)},
           {"peer_position_deg", degrees_json(point.peer_position)}});
    }
    links.push_back({{"node", ends.first},
                     {"peer", ends.second},
                     {"node_name", name_or_number(link.node_name, ends.first)},
                     {"peer_name", name_or_number(link.peer_name, ends.second)},
                     {"latest_db", link.latest_db ? Json(*link.latest_db) : Json()},
                     {"latest_is_bound", link.latest_is_bound},
                     {"points", points}});
  }
  return links;
}

}  // namespace talkaround::survey
