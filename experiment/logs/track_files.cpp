#include "experiment/logs/track_files.hpp"

#include <fmt/chrono.h>

#include <nlohmann/json.hpp>

#include "core/error.hpp"
#include "core/names.hpp"
#include "experiment/report/xml.hpp"

namespace talkaround::experiment {
namespace {

using Stretch = std::vector<LoggedPoint>;

std::vector<Stretch> stretches_of(const std::vector<LoggedPoint>& track) {
  std::vector<Stretch> stretches(1);
  for (const LoggedPoint& point : track) {
    (point.follows_gap ? stretches.emplace_back() : stretches.back()).push_back(point);
  }
  return stretches;
}

pugi::xml_node add_gpx_point(pugi::xml_node parent, const char* kind, const LoggedPoint& point) {
  const pugi::xml_node element =
      add_element(parent, kind,
                  {{"lat", fmt::format("{:.5f}", point.position.latitude_deg)},
                   {"lon", fmt::format("{:.5f}", point.position.longitude_deg)}});
  add_element(element, "time", {}, utc_text(point.unix_s));
  return element;
}

std::string gpx_of(const TeamTracks& team) {
  pugi::xml_document document;
  const pugi::xml_node gpx = add_element(document, "gpx",
                                         {{"version", "1.1"},
                                          {"creator", "Talkaround"},
                                          {"xmlns", "http://www.topografix.com/GPX/1/1"}});
  for (const auto& [from, point] : team.alerts) {
    add_element(add_gpx_point(gpx, "wpt", point), "name", {}, "Alert from " + from);
  }
  for (const auto& [name, points] : team.tracks) {
    const pugi::xml_node track = add_element(gpx, "trk");
    add_element(track, "name", {}, name);
    for (const Stretch& stretch : stretches_of(points)) {
      const pugi::xml_node segment = add_element(track, "trkseg");
      for (const LoggedPoint& point : stretch) {
        add_gpx_point(segment, "trkpt", point);
      }
    }
  }
  return xml_of(document);
}

/// A line needs two points.
nlohmann::ordered_json feature_of(const std::string& name, const char* kind,
                                  const Stretch& stretch) {
  using Document = nlohmann::ordered_json;
  Document coordinates = Document::array();
  Document times = Document::array();
  for (const LoggedPoint& point : stretch) {
    coordinates.push_back({point.position.longitude_deg, point.position.latitude_deg});
    times.push_back(utc_text(point.unix_s));
  }
  const bool is_line = stretch.size() > 1;
  return {{"type", "Feature"},
          {"properties", {{"name", name}, {"kind", kind}, {"times", times}}},
          {"geometry",
           {{"type", is_line ? "LineString" : "Point"},
            {"coordinates", is_line ? coordinates : coordinates.front()}}}};
}

std::string geojson_of(const TeamTracks& team) {
  nlohmann::ordered_json collection{{"type", "FeatureCollection"}};
  for (const auto& [name, points] : team.tracks) {
    for (const Stretch& stretch : stretches_of(points)) {
      collection["features"].push_back(feature_of(name, "track", stretch));
    }
  }
  for (const auto& [from, point] : team.alerts) {
    collection["features"].push_back(feature_of(from, "alert", {point}));
  }
  return collection.dump() + '\n';
}

}  // namespace

TrackWriter track_writer_for(const std::filesystem::path& file) {
  const std::string ending = lower_case(file.extension().string());
  if (ending != ".gpx" && ending != ".geojson") {
    throw InputError("{}: the name must end in .gpx or .geojson", file.string());
  }
  return ending == ".gpx" ? gpx_of : geojson_of;
}

std::string utc_text(double unix_s) {
  return fmt::format("{:%Y-%m-%dT%H:%M:%SZ}", fmt::gmtime(std::llround(unix_s)));
}

}  // namespace talkaround::experiment
