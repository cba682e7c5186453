#include "survey/coverage/coverage_map.hpp"

#include "air/gdal/geotiff.hpp"
#include "core/error.hpp"

namespace talkaround::survey {
namespace {

constexpr double usual_cells = 250;
constexpr double most_cells = 1e6;

double east_of(GeoPoint point, GeoPoint origin) {
  return std::remainder(point.longitude_deg - origin.longitude_deg, 360);
}

}  // namespace

std::array<double, 2> CoverageMap::cell_of(GeoPoint point) const {
  return {east_of(point, north_west) / cell_longitude_deg,
          (north_west.latitude_deg - point.latitude_deg) / cell_latitude_deg};
}

double CoverageMap::supported_km2() const {
  return static_cast<double>(std::ranges::count(cells, true, &Prediction::is_supported)) * cell_m *
         cell_m / 1e6;
}

double CoverageMap::covered_percent() const {
  double covered = 0;
  double supported = 0;
  for (const Prediction& cell : cells) {
    covered += cell.is_supported ? cell.chance : 0;
    supported += cell.is_supported ? 1 : 0;
  }
  return 100 * covered / std::max(supported, 1.0);
}

CoverageMap map_of(const Coverage& coverage, double needed_db, std::optional<double> cell_m) {
  const CoverageFit& fit = coverage.fit();
  const GeoPoint a_metre_off = coverage.frame().point_of({1, 1});
  const double east_m_per_degree = 1 / east_of(a_metre_off, fit.site);
  const double north_m_per_degree = 1 / (a_metre_off.latitude_deg - fit.site.latitude_deg);
  Position low;
  Position high;
  for (const Patch& place : fit.places) {
    const GeoPoint point = coverage.frame().point_of(place.centre);
    const double x_m = east_of(point, fit.site) * east_m_per_degree;
    const double y_m = (point.latitude_deg - fit.site.latitude_deg) * north_m_per_degree;
    low = {std::min(low.x_m, x_m), std::min(low.y_m, y_m)};
    high = {std::max(high.x_m, x_m), std::max(high.y_m, y_m)};
  }
  const double border_m = 1.3 * fit.support_m;
  const double width_m = high.x_m - low.x_m + 2 * border_m;
  const double height_m = high.y_m - low.y_m + 2 * border_m;
  CoverageMap map{.cell_m = cell_m.value_or(std::ceil(std::max(width_m, height_m) / usual_cells))};
  if (width_m * height_m > most_cells * map.cell_m * map.cell_m) {
    throw InputError(
        "--cell-m {}: a map has at most a million cells, so these must be {} m or more", map.cell_m,
        std::ceil(std::sqrt(width_m * height_m / most_cells)));
  }
  map.cell_latitude_deg = map.cell_m / north_m_per_degree;
  map.cell_longitude_deg = map.cell_m / east_m_per_degree;
  map.columns = static_cast<int>(std::ceil(width_m / map.cell_m));
  map.rows = static_cast<int>(std::ceil(height_m / map.cell_m));
  map.north_west = {fit.site.latitude_deg + (high.y_m + border_m) / north_m_per_degree,
                    fit.site.longitude_deg + (low.x_m - border_m) / east_m_per_degree};
  for (int row = 0; row < map.rows; ++row) {
    for (int column = 0; column < map.columns; ++column) {
      const GeoPoint middle{map.north_west.latitude_deg - (row + 0.5) * map.cell_latitude_deg,
                            map.north_west.longitude_deg + (column + 0.5) * map.cell_longitude_deg};
      map.cells.push_back(coverage.at(coverage.frame().position_of(middle), needed_db));
    }
  }
  return map;
}

std::string geotiff_of(const CoverageMap& map, const std::string& description) {
  air::GeoImage image{
      description, map.north_west, map.cell_latitude_deg,        map.cell_longitude_deg,
      map.columns, map.rows,       {{"margin_db"}, {"sigma_db"}}};
  for (const Prediction& cell : map.cells) {
    image.bands[0].values.push_back(static_cast<float>(cell.margin_db));
    image.bands[1].values.push_back(static_cast<float>(cell.sigma_db));
    image.mask.push_back(cell.is_supported ? 255 : 0);
  }
  return air::geotiff_bytes(std::move(image));
}

}  // namespace talkaround::survey
