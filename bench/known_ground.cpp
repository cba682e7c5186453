#include "bench/known_ground.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "survey/statistics.hpp"
#include "survey/survey_log.hpp"

namespace talkaround::bench {
namespace {

double bare_loss_at_100_m_db(const air::PropagationSettings& settings) {
  return air::Propagation({.exponent = settings.exponent}, KnownGround::frequency_hz, Random(0))
      .loss_db({}, {{100, 0}});
}

}  // namespace

KnownGround::KnownGround(const air::PropagationSettings& settings, double margin_at_100_m_db,
                         std::uint64_t seed)
    : propagation_(settings, frequency_hz, Random(seed)),
      budget_db_(margin_at_100_m_db + bare_loss_at_100_m_db(settings)),
      random_(Random(seed).fork("beacons")) {}

double KnownGround::margin_db(Position a, Position b) const {
  return budget_db_ - propagation_.loss_db({a}, {b});
}

std::string KnownGround::survey_csv(const std::vector<Position>& places, bool has_fading) const {
  constexpr double measuring_error_db = 0.25;
  Random random = random_;
  std::vector<survey::SurveyRow> rows;
  for (const Position place : places) {
    const double read_db = margin_db(place) + measuring_error_db * random.normal() +
                           (has_fading ? power_to_db(-std::log(random.uniform(0, 1))) : 0);
    rows.push_back({.time_s = 0.1 * static_cast<double>(rows.size()),
                    .node = 2,
                    .peer = 1,
                    .margin_db = read_db > survey::missed_below_db
                                     ? std::optional(std::min(read_db, 48.0))
                                     : std::nullopt,
                    .position = frame.point_of(place),
                    .distance_m = distance_m({}, place),
                    .peer_position = frame.origin});
  }
  return survey::survey_csv({"wide", frequency_hz, survey::Source::emulated}, rows);
}

double KnownGround::covered_percent(const std::vector<Position>& targets,
                                    std::vector<Position> relays) const {
  std::vector<Position> reached{{}};
  const auto is_reached = [&](Position place) {
    return std::ranges::any_of(reached,
                               [&](Position other) { return margin_db(place, other) >= 0; });
  };
  for (auto next = std::ranges::find_if(relays, is_reached); next != relays.end();
       next = std::ranges::find_if(relays, is_reached)) {
    reached.push_back(*next);
    relays.erase(next);
  }
  return 100.0 * static_cast<double>(std::ranges::count_if(targets, is_reached)) /
         static_cast<double>(targets.size());
}

std::vector<Position> lawnmower(double side_m, int rows, int count) {
  std::vector<Position> places;
  for (int step = 0; step < count; ++step) {
    const int row = step * rows / count;
    const double along = 1.0 * step * rows / count - row;
    places.push_back(
        {side_m * (row % 2 == 0 ? along - 0.5 : 0.5 - along), side_m * ((row + 0.5) / rows - 0.5)});
  }
  return places;
}

std::vector<Position> scattered(Position middle, double side_m, int count) {
  Random random(1);
  std::vector<Position> places(count);
  for (auto& [x_m, y_m] : places) {
    x_m = middle.x_m + side_m * random.uniform(-0.5, 0.5);
    y_m = middle.y_m + side_m * random.uniform(-0.5, 0.5);
  }
  return places;
}

std::string area_option(Position middle, double side_m) {
  const GeoPoint a =
      KnownGround::frame.point_of({middle.x_m - side_m / 2, middle.y_m - side_m / 2});
  const GeoPoint b =
      KnownGround::frame.point_of({middle.x_m + side_m / 2, middle.y_m + side_m / 2});
  return fmt::format("--area {},{},{},{}", a.latitude_deg, a.longitude_deg, b.latitude_deg,
                     b.longitude_deg);
}

std::vector<Position> relays_in(const std::string& plan) {
  const nlohmann::json json = nlohmann::json::parse(plan);
  std::vector<Position> relays;
  for (const nlohmann::json& relay : json.at("relays")) {
    const nlohmann::json& degrees = relay.at("position_deg");
    relays.push_back(KnownGround::frame.position_of({degrees.at(0), degrees.at(1)}));
  }
  return relays;
}

}  // namespace talkaround::bench
