#include "survey/coverage/coverage_map.hpp"

#include "air/gdal.hpp"
#include "core/error.hpp"

namespace talkaround::survey {
namespace {

constexpr double usual_cells = 250;
constexpr double most_cells = 1e6;

double east_of(GeoPoint point, GeoPoint origin) {
  return std::remainder(point.longitude_deg - origin.longitude_deg, 360);
}

template <typename Value>
void write_band(air::Gdal::Handle band, const CoverageMap& map, Value Prediction::*value) {
  std::vector<float> values(map.cells.size());
  std::ranges::transform(map.cells, values.begin(), [value](const Prediction& cell) {
    // A mask has 255 where there is data.
    return static_cast<float>(cell.*value * (std::is_same_v<Value, bool> ? 255 : 1));
  });
  const air::Gdal& gdal = air::Gdal::library();
  if (gdal.read(band, 1, 0, 0, map.columns, map.rows, values.data(), map.columns, map.rows,
                air::Gdal::float_32, 0, 0) != 0) {
    throw RunError("cannot make the GeoTIFF: {}", gdal.last_error());
  }
}

void write_geotiff(const char* name, const CoverageMap& map, const std::string& description) {
  const air::Gdal& gdal = air::Gdal::library();
  const std::array<const char*, 2> options{"COMPRESS=DEFLATE", nullptr};
  gdal.set_option("GDAL_TIFF_INTERNAL_MASK", "YES");
  const std::unique_ptr<void, void (*)(void*)> file(
      gdal.create(gdal.driver("GTiff"), name, map.columns, map.rows, 2, air::Gdal::float_32,
                  options.data()),
      gdal.close);
  const std::shared_ptr<void> earth(gdal.new_reference(nullptr), gdal.release_reference);
  gdal.set_well_known(earth.get(), "WGS84");
  gdal.set_axis_order(earth.get(), air::Gdal::longitude_first);
  std::array<double, 6> from_cells{
      map.north_west.longitude_deg, map.cell_longitude_deg, 0, map.north_west.latitude_deg, 0,
      -map.cell_latitude_deg};
  if (!file || gdal.set_geo_transform(file.get(), from_cells.data()) != 0 ||
      gdal.set_spatial_reference(file.get(), earth.get()) != 0) {
    throw RunError("cannot make the GeoTIFF: {}", gdal.last_error());
  }
  gdal.set_metadata(file.get(), "TIFFTAG_IMAGEDESCRIPTION", description.c_str(), nullptr);
  gdal.set_description(gdal.band(file.get(), 1), "margin_db");
  gdal.set_description(gdal.band(file.get(), 2), "sigma_db");
  gdal.create_mask(file.get(), air::Gdal::mask_for_all_bands);
  write_band(gdal.band(file.get(), 1), map, &Prediction::margin_db);
  write_band(gdal.band(file.get(), 2), map, &Prediction::sigma_db);
  write_band(gdal.mask(gdal.band(file.get(), 1)), map, &Prediction::is_supported);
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
  const double east_m_per_degree = metres_per_degree * std::cos(radians(fit.site.latitude_deg));
  Position low;
  Position high;
  for (const Patch& place : fit.places) {
    const GeoPoint point = coverage.frame().point_of(place.centre);
    const double x_m = east_of(point, fit.site) * east_m_per_degree;
    const double y_m = (point.latitude_deg - fit.site.latitude_deg) * metres_per_degree;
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
  map.cell_latitude_deg = map.cell_m / metres_per_degree;
  map.cell_longitude_deg = map.cell_m / east_m_per_degree;
  map.columns = static_cast<int>(std::ceil(width_m / map.cell_m));
  map.rows = static_cast<int>(std::ceil(height_m / map.cell_m));
  map.north_west = {fit.site.latitude_deg + (high.y_m + border_m) / metres_per_degree,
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

// It is made in memory, so that a full disk cannot leave half a file.
std::string geotiff_of(const CoverageMap& map, const std::string& description) {
  constexpr const char* name = "/vsimem/coverage.tif";
  write_geotiff(name, map, description);
  const air::Gdal& gdal = air::Gdal::library();
  unsigned long long size = 0;
  const std::unique_ptr<char, void (*)(void*)> bytes(gdal.memory_file(name, &size, 1),
                                                     gdal.free_memory);
  return {bytes.get(), size};
}

}  // namespace talkaround::survey
