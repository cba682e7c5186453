#include "pages/coverage_pages.hpp"

#include <nlohmann/json.hpp>

#include "pages/lone_page.hpp"
#include "survey/relays/plan_files.hpp"

namespace talkaround::pages {
namespace {

constexpr std::size_t most_dots = 2000;
constexpr std::size_t most_track_points = 4000;

/// In tenths of a decibel, which keeps the page small.
nlohmann::json grid_of(const survey::CoverageFit& fit, const survey::CoverageMap& map) {
  nlohmann::json grid{
      {"columns", map.columns},
      {"rows", map.rows},
      {"cell_m", map.cell_m},
      {"north_west_deg", {map.north_west.latitude_deg, map.north_west.longitude_deg}},
      {"cell_deg", {map.cell_latitude_deg, map.cell_longitude_deg}},
      {"site", map.cell_of(fit.site)}};
  for (const survey::Prediction& cell : map.cells) {
    grid["tenths"].push_back(cell.is_supported ? nlohmann::json{std::lround(10 * cell.margin_db),
                                                                std::lround(10 * cell.sigma_db)}
                                               : nlohmann::json());
  }
  for (const survey::Patch& place :
       std::span(fit.places).first(std::min(fit.places.size(), most_track_points))) {
    const auto [column, row] = map.cell_of(LocalFrame{fit.site}.point_of(place.centre));
    grid["track"].push_back({rounded(column, 1), rounded(row, 1)});
  }
  return grid;
}

std::vector<std::string> lines_of(const std::vector<survey::LeftOut>& left_out) {
  std::vector<std::string> lines(left_out.size());
  std::ranges::transform(left_out, lines.begin(), &survey::LeftOut::text);
  return lines;
}

nlohmann::json metres_of(Position position) {
  return {rounded(position.x_m, 1), rounded(position.y_m, 1)};
}

}  // namespace

void write_coverage_page(const std::filesystem::path& page, const std::string& title,
                         const survey::Walk& walk, const survey::CoverageFit& fit,
                         const survey::CoverageAnswer& answer) {
  nlohmann::json data{
      {"title", title},
      {"description", survey::description_of(fit.conditions, fit.dates)},
      {"summary", nlohmann::json::parse(survey::coverage_summary_json(fit, answer))},
      {"warnings", lines_of(fit.left_out)},
      {"grid", grid_of(fit, answer.map)}};
  for (std::size_t index = 0; index < walk.readings.size();
       index += 1 + walk.readings.size() / most_dots) {
    const auto& [position, kind, margin_db] = walk.readings[index];
    data["dots"].push_back(
        {rounded(distance_m({}, position), 1),
         kind == survey::WalkReading::Kind::missed ? nlohmann::json() : nlohmann::json(margin_db),
         kind == survey::WalkReading::Kind::too_strong});
  }
  write_page(page, "<!doctype html>", "coverage", data);
}

void write_relays_page(const std::filesystem::path& page, const survey::Coverage& coverage,
                       const survey::RelayRequest& request, const survey::RelayPlan& plan) {
  const survey::CoverageFit& fit = coverage.fit();
  nlohmann::json data{
      {"description", survey::description_of(fit.conditions, fit.dates)},
      {"summary", nlohmann::json::parse(survey::plan_json(coverage, request, plan))},
      {"stations_m", {{survey::station_name({}), metres_of({})}}}};
  for (std::size_t index = 0; index < plan.relays.size(); ++index) {
    data["stations_m"][survey::station_name(index)] = metres_of(plan.relays[index].position);
  }
  for (std::size_t index = 0; index < request.targets.size(); ++index) {
    data["targets"].push_back({metres_of(request.targets[index]), rounded(plan.chances[index], 3)});
  }
  write_page(page, "<!doctype html>", "relays", data);
}

}  // namespace talkaround::pages
