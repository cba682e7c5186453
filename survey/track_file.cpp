#include "survey/track_file.hpp"

#include <fmt/format.h>

#include <set>

#include "air/gdal/drawn_ways.hpp"
#include "core/csv_table.hpp"
#include "core/error.hpp"
#include "core/names.hpp"
#include "survey/drive_columns.hpp"
#include "survey/written_times.hpp"

namespace talkaround::survey {
namespace {

// Fewer were typed or drawn, and mean what they say.
constexpr std::size_t least_recorded_points = 20;

std::vector<air::DrawnWay> ways_in_table(const std::filesystem::path& file) {
  CsvTable table(file, [](const auto& names) { return names_a_position(names, {}, 2); });
  if (!table.has_header()) {
    throw InputError(
        "{} is not GPX, KML or GeoJSON by its ending, and no line of it names the columns latitude "
        "and longitude",
        file.string());
  }
  const DriveColumns columns = track_columns(table.names());
  const auto owner = std::ranges::find_if(table.names(), names_a_station);
  const std::string owner_column = owner == table.names().end() ? "" : *owner;
  std::map<std::string, air::DrawnWay> by_name;
  table.each_row([&] {
    table.refuse_surplus_cells();
    const std::optional<GeoPoint> point =
        has_no_digit(table) ? std::nullopt : table.position(columns.latitude, columns.longitude);
    if (point) {
      const std::string time = time_text(table, columns);
      if (!time.empty()) {
        parse_time(time);
      }
      air::DrawnWay& way = by_name[table.text(owner_column)];
      way.name = table.text(owner_column);
      way.points.push_back({*point, time});
    }
  });
  std::vector<air::DrawnWay> ways;
  ways.reserve(by_name.size());
  for (auto& [name, way] : by_name) {
    ways.push_back(std::move(way));
  }
  return ways;
}

/// A recorded track is also there as a bare line. Those of one name are the parts of one.
std::vector<air::DrawnWay::Point> points_named(std::vector<air::DrawnWay> ways,
                                               const std::string& name) {
  for (air::DrawnWay& way : ways) {
    // Many a GPS receiver gives zeros until it has a fix.
    std::erase_if(way.points, [](const auto& point) { return point.place == GeoPoint(); });
  }
  std::erase_if(ways, [](const air::DrawnWay& way) { return way.points.empty(); });
  const auto is_timed = [](const air::DrawnWay::Point& point) { return !point.time.empty(); };
  std::set<std::string> names;
  std::vector<air::DrawnWay::Point> points;
  for (const air::DrawnWay& way : ways) {
    if (!way.name.empty()) {
      names.insert('"' + way.name + '"');
    }
    if (name.empty() || lower_case(name) == lower_case(way.name)) {
      points.insert(points.end(), way.points.begin(), way.points.end());
    }
  }
  if (ways.empty()) {
    throw InputError("it has no track, route or line");
  }
  if (points.empty() || (name.empty() && names.size() > 1)) {
    throw InputError("{}", names.empty()
                               ? "its track has no name, so leave out track_name"
                               : fmt::format("track_name must be one of its tracks: {:.500}",
                                             fmt::format("{}", fmt::join(names, ", "))));
  }
  if (std::ranges::count_if(points, is_timed) > 1) {
    std::erase_if(points, std::not_fn(is_timed));
  }
  return points;
}

void leave_out_strays(std::vector<TimedPoint>& points, const NoticeHandler& on_warning) {
  const std::vector<bool> is_stray = find_stray_fixes(points).is_stray;
  std::vector<TimedPoint> kept;
  for (std::size_t index = 0; index < points.size(); ++index) {
    if (!is_stray[index]) {
      kept.push_back(points[index]);
    }
  }
  if (kept.size() < points.size()) {
    on_warning(fmt::format("{} of its {} fixes are stale or jump off the track, and are left out",
                           points.size() - kept.size(), points.size()));
  }
  points = std::move(kept);
}

}  // namespace

bool is_map_file(const std::filesystem::path& file) {
  const std::string ending = lower_case(file.extension().string());
  return ending == ".gpx" || ending == ".kml" || ending == ".kmz" || ending.ends_with("json");
}

FileTrack read_track(const std::filesystem::path& file, const std::string& name,
                     const NoticeHandler& on_warning) {
  const std::vector<air::DrawnWay::Point> written =
      points_named(is_map_file(file) ? air::read_drawn_ways(file) : ways_in_table(file), name);
  FileTrack track{
      .has_times = std::ranges::none_of(written, &std::string::empty, &air::DrawnWay::Point::time)};
  std::vector<WrittenTime> times;
  times.reserve(written.size());
  for (const auto& [place, time] : written) {
    if (!(std::abs(place.latitude_deg) <= 90 && std::abs(place.longitude_deg) <= 180)) {
      throw InputError("latitude {}, longitude {} is nowhere on earth", place.latitude_deg,
                       place.longitude_deg);
    }
    times.push_back(track.has_times ? parse_time(time) : WrittenTime{.number = times.size()});
  }
  const std::vector<double> times_s = unix_times_s(times, std::nullopt, on_warning);
  for (std::size_t index = 0; index < written.size(); ++index) {
    track.points.push_back({times_s[index], written[index].place});
  }
  std::ranges::stable_sort(track.points, {}, &TimedPoint::time_s);
  // Some programs stamp each point of a drawn line with the time of saving.
  track.has_times = track.has_times && track.points.back().time_s > track.points.front().time_s;
  if (track.has_times && track.points.size() >= least_recorded_points) {
    leave_out_strays(track.points, on_warning);
  }
  return track;
}

}  // namespace talkaround::survey
