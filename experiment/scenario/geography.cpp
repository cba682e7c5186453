#include "experiment/scenario/geography.hpp"

#include "air/wall.hpp"
#include "core/error.hpp"
#include "experiment/scenario/surveyed_ground.hpp"
#include "experiment/scenario/world_settings.hpp"
#include "survey/track_file.hpp"

namespace talkaround::experiment {
namespace {

constexpr settings::Range coordinate_range_m{-1e6, 1e6};
constexpr settings::Range coordinate_range_deg{-180, 180};
constexpr settings::Range speed_range_kmh{0.01, 1e4};
// Tracks that begin within this time were recorded together.
constexpr double same_outing_s = 12 * 3600;

void delay(air::Track& track, double by_s) {
  for (air::Waypoint& waypoint : track.waypoints) {
    waypoint.time_s += by_s;
  }
}

/// From time zero on.
void time_at_speed(air::Track& track, double speed_kmh) {
  air::Waypoint last{0, track.start};
  for (air::Waypoint& next : track.waypoints) {
    next.time_s = last.time_s + distance_m(last.position, next.position) / (speed_kmh / 3.6);
    last = next;
  }
}

settings::Range range_of(std::string_view key) {
  return key.ends_with("_deg") ? coordinate_range_deg : coordinate_range_m;
}

/// Of the two spellings of a key, the one that is there.
std::optional<std::string> key_with_unit(settings::TableReader& table, const std::string& stem) {
  const bool has_metres = table.has(stem + "_m");
  const bool has_degrees = table.has(stem + "_deg");
  if (has_metres && has_degrees) {
    table.fail(stem + "_deg", fmt::format("give either this or {}_m", stem));
  }
  return has_metres || has_degrees ? std::optional(stem + (has_metres ? "_m" : "_deg"))
                                   : std::nullopt;
}

GeoPoint point_of(const settings::TableReader& table, std::string_view key,
                  const std::vector<double>& pair) {
  if (std::abs(pair[0]) > 90) {
    table.fail(key, "the latitude comes first, and is from -90 to 90");
  }
  return {pair[0], pair[1]};
}

}  // namespace

using settings::TableReader;

void GeographyReader::read_ground(TableReader& propagation, const air::Equipment& equipment,
                                  const phy::Profile& profile) {
  has_given_origin_ = propagation.has("origin_deg");
  if (has_given_origin_) {
    world_.frame = {point_of(propagation, "origin_deg",
                             propagation.numbers("origin_deg", 2, coordinate_range_deg))};
  }
  if (propagation.has("terrain")) {
    raster_ = propagation.load(
        "terrain", [](const auto& file) { return std::make_shared<air::Raster>(file); });
  }
  if (propagation.has("coverage")) {
    const std::filesystem::path terrain =
        read_surveyed_ground(propagation, equipment, profile, world_, on_warning_);
    has_given_origin_ = true;
    raster_ = terrain.empty() ? nullptr : std::make_shared<air::Raster>(terrain);
  } else {
    propagation.refuse_without({"draw_unknown"}, "a coverage fit");
  }
  if (!raster_) {
    return;
  }
  terrain_where_ = propagation.where("terrain");
  for (const std::filesystem::path& part : raster_->files()) {
    propagation.note_file(part);
  }
}

Position GeographyReader::place(TableReader& table, std::string_view key,
                                const std::vector<double>& pair) {
  if (key.ends_with("_m")) {
    return {pair[0], pair[1]};
  }
  const GeoPoint point = point_of(table, key, pair);
  world_.frame = world_.frame.value_or(LocalFrame{point});
  return world_.frame->position_of(point);
}

std::optional<Position> GeographyReader::read_place(TableReader& table, const std::string& stem) {
  const std::optional<std::string> key = key_with_unit(table, stem);
  return key ? std::optional(place(table, *key, table.numbers(*key, 2, range_of(*key))))
             : std::nullopt;
}

void GeographyReader::check_units(TableReader& node, std::string_view key) {
  has_metres_ = has_metres_ || key.ends_with("_m");
  if (has_metres_ && !has_given_origin_ && (world_.frame || raster_)) {
    node.fail(key, raster_ ? "terrain needs positions in degrees, or propagation.origin_deg to say "
                             "where the metres count from"
                           : "positions in both metres and degrees need propagation.origin_deg to "
                             "say where the metres count from");
  }
}

void GeographyReader::require_ground(TableReader& node, std::string_view key,
                                     const std::string& name, Position position) {
  check_units(node, key);
  if (!raster_) {
    return;
  }
  std::shared_ptr<const air::Terrain>& terrain = world_.propagation.terrain;
  if (!terrain) {
    terrain = std::make_shared<air::Terrain>(raster_, *world_.frame);
    if (!world_.propagation.surveyed) {
      world_.propagation.obstacles.push_back(terrain);
    }
  }
  if (const std::optional<std::string> objection = terrain->objection_to(position)) {
    node.fail(key, fmt::format("{} at {}", name, *objection));
  }
}

void GeographyReader::read_way(TableReader& node, const std::string& name, air::Track& track) {
  const std::optional<std::string> key = key_with_unit(node, "waypoints");
  if (!key) {
    node.refuse_without({"speed_kmh", "departs_s"},
                        "waypoints_m, waypoints_deg or a track to move along; the speed of fading "
                        "is channel.speed_kmh");
    return;
  }
  track.waypoints.push_back({0, track.start});
  for (const std::vector<double>& pair : node.rows(*key, 2, range_of(*key))) {
    track.waypoints.push_back({0, place(node, *key, pair)});
  }
  require_way(node, *key, name, track);
  time_at_speed(track, node.number("speed_kmh", speed_range_kmh));
  delay(track, node.number("departs_s", time_range_s, 0));
}

void GeographyReader::require_way(TableReader& node, std::string_view key, const std::string& name,
                                  const air::Track& track) {
  Position from = track.start;
  for (const auto& [time_s, to] : track.waypoints) {
    require_ground(node, key, name, to);
    if (raster_ && world_.propagation.terrain->has_void_between(std::exchange(from, to), to)) {
      node.fail(
          key, fmt::format("{} would cross a void in {}", name, raster_->files().front().string()));
    }
  }
}

air::Track GeographyReader::read_track(TableReader& node, const std::string& name) {
  for (const char* key : {"position_m", "position_deg", "waypoints_m", "waypoints_deg"}) {
    if (node.has(key)) {
      node.fail(key, "the track says where it is, so leave this out");
    }
  }
  const std::string track_name = node.text("track_name", "");
  const auto [points, has_times] = node.load("track", [&](const std::filesystem::path& file) {
    return survey::read_track(file, track_name, [&](const std::string& warning) {
      on_warning_(
          fmt::format("{}: {}: {}", node.where("track"), file.filename().string(), warning));
    });
  });
  const survey::TimedPoint first = points.front();
  world_.frame = world_.frame.value_or(LocalFrame{first.point});
  air::Track track{world_.frame->position_of(first.point)};
  for (const auto& [time_s, point] : points) {
    track.waypoints.push_back({time_s - first.time_s, world_.frame->position_of(point)});
  }
  require_way(node, "track", name, track);
  if (node.has("speed_kmh")) {
    time_at_speed(track, node.number("speed_kmh", speed_range_kmh));
  } else if (!has_times && points.size() > 1) {
    node.fail("track", "it has no times, so give speed_kmh");
  } else if (has_times && !node.has("departs_s")) {
    track_starts_s_[name] = first.time_s;
  }
  delay(track,
        node.number("departs_s", time_range_s, 0) - node.number("track_from_s", {0, 1e7}, 0));
  return track;
}

void GeographyReader::align_tracks() {
  std::vector<std::pair<double, std::string>> starts;
  for (const auto& [name, start_s] : track_starts_s_) {
    starts.emplace_back(start_s, name);
  }
  std::ranges::sort(starts);
  double outing_s = -same_outing_s * 2;
  for (const auto& [start_s, name] : starts) {
    outing_s = start_s - outing_s > same_outing_s ? start_s : outing_s;
    delay(std::ranges::find(world_.sites, name, &air::Site::name)->track.value(),
          start_s - outing_s);
  }
  for (air::Site& site : world_.sites) {
    if (site.track) {
      site.track->start = site.track->at(0);
    }
  }
}

void GeographyReader::read_node(TableReader& node, air::Site& site) {
  if (node.has("track")) {
    site.track = read_track(node, site.name);
  } else if (const std::optional<Position> position = read_place(node, "position")) {
    require_ground(node, *key_with_unit(node, "position"), site.name, *position);
    read_way(node, site.name, site.track.emplace(air::Track{*position}));
  } else {
    node.refuse_without({"waypoints_m", "waypoints_deg"},
                        "a position_m or position_deg to start from");
    node.refuse_without(
        {"speed_kmh", "departs_s"},
        "a position_m and waypoints_m to move through; the speed of fading is channel.speed_kmh");
  }
  if (!node.has("track")) {
    node.refuse_without({"track_name", "track_from_s"}, "a track");
  }
  site.equipment = read_equipment(node, site.equipment);
  for (const char* key :
       {"transmit_power_dbm", "noise_figure_db", "antenna_gain_db", "antenna_height_m"}) {
    if (!site.track && node.has(key)) {
      on_warning_(
          fmt::format("{}: {} changes nothing, as {} has no position and a listed margin is final",
                      node.where(key), key, site.name));
    }
  }
  if (site.track && node.has("antenna_height_m") && !raster_ &&
      world_.propagation.height_gain_db == 0) {
    on_warning_(node.where("antenna_height_m") +
                ": antenna_height_m changes nothing without propagation.terrain or "
                "propagation.height_gain_db");
  }
}

void GeographyReader::read_wall(TableReader& wall) {
  const bool has_frame = world_.frame.has_value();
  const std::optional<Position> from = read_place(wall, "from");
  const std::optional<Position> to = read_place(wall, "to");
  if (!from || !to) {
    wall.require(from ? "to_m" : "from_m");
  }
  if (world_.frame && !has_frame) {
    wall.fail(wall.has("from_deg") ? "from_deg" : "to_deg",
              "needs nodes in degrees, or propagation.origin_deg");
  }
  if (distance_m(*from, *to) == 0 || std::ranges::none_of(world_.sites, [](const air::Site& site) {
        return site.track.has_value();
      })) {
    on_warning_(wall.where("") +
                ": this wall changes nothing, as it has no length or no node has a position");
  }
  if (has_frame && !has_given_origin_ && (wall.has("from_m") || wall.has("to_m"))) {
    on_warning_(wall.where("") +
                ": this wall's metres count from the first node in degrees, unless "
                "propagation.origin_deg is given");
  }
  world_.propagation.obstacles.push_back(
      std::make_shared<air::Wall>(from.value(), to.value(), wall.number("loss_db", {0, 300})));
}

void GeographyReader::finish() {
  align_tracks();
  if (raster_ && !world_.propagation.terrain) {
    throw InputError("{}: terrain needs nodes with a position_deg", terrain_where_);
  }
  const std::vector<air::Site>& sites = world_.sites;
  for (auto first = sites.begin(); raster_ && first != sites.end(); ++first) {
    const auto second = std::find_if(first + 1, sites.end(), [&](const air::Site& other) {
      return first->track && other.track &&
             world_.propagation.terrain->has_void_between(first->track->start, other.track->start);
    });
    if (second != sites.end()) {
      on_warning_(fmt::format("{}: a void lies between {} and {}, and counts as no obstacle",
                              terrain_where_, first->name, second->name));
      return;
    }
  }
}

}  // namespace talkaround::experiment
