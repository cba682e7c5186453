// Stands in for the rest of this folder in a build without GDAL's headers.
#include "air/gdal/drawn_ways.hpp"
#include "air/gdal/geotiff.hpp"
#include "air/gdal/raster.hpp"
#include "core/error.hpp"

namespace talkaround::air {
namespace {

[[noreturn]] void refuse_without_gdal() {
  throw InputError(
      "terrain, maps and GPX or KML tracks need GDAL, and this build was made without libgdal-dev; "
      "`./dev build` installs it and builds again");
}

}  // namespace

// NOLINTBEGIN(readability-convert-member-functions-to-static, performance-unnecessary-value-param)
Raster::Raster(const std::filesystem::path& /*file*/) { refuse_without_gdal(); }
std::optional<Cell> Raster::cell_of(GeoPoint /*point*/) const { refuse_without_gdal(); }
std::optional<double> Raster::height_m(Cell /*cell*/) const { refuse_without_gdal(); }
std::string geotiff_bytes(GeoImage /*image*/) { refuse_without_gdal(); }
std::vector<DrawnWay> read_drawn_ways(const std::filesystem::path& /*file*/) {
  refuse_without_gdal();
}
// NOLINTEND(readability-convert-member-functions-to-static, performance-unnecessary-value-param)

}  // namespace talkaround::air
