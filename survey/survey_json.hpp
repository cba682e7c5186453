#pragma once

#include <map>
#include <nlohmann/json.hpp>

#include "survey/direction.hpp"

namespace talkaround::survey {

// The parts that the JSON of reports and of coverage have in common.

using OrderedJson = nlohmann::ordered_json;

/// To a tenth, or null.
inline OrderedJson json_of(std::optional<double> value) {
  return value ? OrderedJson(rounded(*value, 1)) : OrderedJson();
}

inline OrderedJson json_of(const std::map<int, std::optional<double>>& by_percent) {
  OrderedJson json;
  for (const auto& [percent, value] : by_percent) {
    json[std::to_string(percent)] = json_of(value);
  }
  return json;
}

inline OrderedJson json_of(GeoPoint point) {
  return {rounded(point.latitude_deg, 7), rounded(point.longitude_deg, 7)};
}

inline OrderedJson unless_empty(const std::string& text) {
  return text.empty() ? OrderedJson() : OrderedJson(text);
}

inline OrderedJson conditions_json(const Conditions& conditions, const std::string& dates) {
  return {{"source", name_in(source_names, conditions.source)},
          {"engine", unless_empty(conditions.engine)},
          {"dates", unless_empty(dates)},
          {"frequency_hz", json_of(conditions.frequency_hz)},
          {"profile", unless_empty(conditions.profile)},
          {"sensitivity", json_of(conditions.sensitivity)}};
}

inline OrderedJson json_of(const std::vector<LeftOut>& left_out) {
  OrderedJson json = OrderedJson::array();
  for (const LeftOut& each : left_out) {
    json.push_back({{"rows", each.rows}, {"cause", each.cause}});
  }
  return json;
}

}  // namespace talkaround::survey
