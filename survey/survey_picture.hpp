#pragma once

#include <map>
#include <nlohmann/json_fwd.hpp>
#include <vector>

#include "survey/survey_row.hpp"

namespace talkaround::survey {

/// What is drawn of a survey. Each link keeps a bounded number of points, which merge as it goes
/// on.
class SurveyPicture {
 public:
  void add(const SurveyRow& row);

  /// A list of links.
  nlohmann::json json() const;

 private:
  struct Point {
    double time_s;
    std::optional<GeoPoint> position;
    std::optional<GeoPoint> peer_position;
    double sum_db = 0;
    int heard = 0;
    int beacons = 0;
    bool is_bound = false;
  };

  struct Link {
    std::string node_name;
    std::string peer_name;
    int beacons_per_point = 1;
    std::vector<Point> points;
    std::optional<double> latest_db;
    bool latest_is_bound = false;
  };

  std::optional<double> start_s_;
  /// By the listener and the peer.
  std::map<std::pair<int, int>, Link> links_;
};

}  // namespace talkaround::survey
