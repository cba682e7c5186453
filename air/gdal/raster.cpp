#include "air/gdal/raster.hpp"

#include <algorithm>

#include "air/gdal/library.hpp"
#include "core/error.hpp"
#include "core/files.hpp"
#include "core/names.hpp"

namespace talkaround::air {
namespace {

// Beyond these, a number is some format's mark for a void that the file has not declared.
constexpr float lowest_ground_m = -1000;
constexpr float highest_ground_m = 9000;
constexpr std::size_t most_tiles = 1024;

double metres_per_unit(const std::string& unit) {
  return unit == "ft" || unit.find("foot") != std::string::npos ||
                 unit.find("feet") != std::string::npos
             ? 0.3048
             : 1;
}

}  // namespace

Raster::Raster(const std::filesystem::path& file) : files_{file} {
  if (!std::filesystem::is_directory(file)) {
    open_input(file);
  }
  const std::string path = std::filesystem::absolute(file);
  // GDAL opens few formats through gzip by itself.
  for (const std::string& name : {path, "/vsigzip/" + path}) {
    if (!dataset_ && (name == path || file.extension() == ".gz")) {
      if (void* opened = TALKAROUND_GDAL(GDALOpenEx)(
              name.c_str(), GDAL_OF_RASTER | GDAL_OF_VERBOSE_ERROR, nullptr, nullptr, nullptr)) {
        dataset_.reset(opened, TALKAROUND_GDAL(GDALClose));
      }
    }
  }
  if (!dataset_ || TALKAROUND_GDAL(GDALGetRasterCount)(dataset_.get()) == 0) {
    throw InputError("GDAL finds no heights in {}: {}", file.string(),
                     dataset_ ? "it has no band" : TALKAROUND_GDAL(CPLGetLastErrorMsg)());
  }
  columns_ = TALKAROUND_GDAL(GDALGetRasterXSize)(dataset_.get());
  rows_ = TALKAROUND_GDAL(GDALGetRasterYSize)(dataset_.get());
  place_on_earth(file);
  const std::shared_ptr<char*> names(TALKAROUND_GDAL(GDALGetFileList)(dataset_.get()),
                                     TALKAROUND_GDAL(CSLDestroy));
  for (char** name = names.get(); name != nullptr && *name != nullptr; ++name) {
    files_.emplace_back(*name);
  }
}

void Raster::place_on_earth(const std::string& name) {
  std::array<double, 6> from_cells{};
  if (TALKAROUND_GDAL(GDALGetGeoTransform)(dataset_.get(), from_cells.data()) != 0 ||
      TALKAROUND_GDAL(GDALInvGeoTransform)(from_cells.data(), to_cells_.data()) == 0) {
    throw InputError("{} does not say where on earth it lies", name);
  }
  void* own = TALKAROUND_GDAL(GDALGetSpatialRef)(dataset_.get());
  if (own == nullptr) {
    const double far_x = from_cells[0] + columns_ * from_cells[1];
    const double far_y = from_cells[3] + rows_ * from_cells[5];
    western_edge_deg_ = std::min(from_cells[0], far_x);
    if (western_edge_deg_ < -181 || std::max(from_cells[0], far_x) > 361 ||
        std::max(std::abs(from_cells[3]), std::abs(far_y)) > 91) {
      throw InputError(
          "{} names no projection, and is not in degrees; give it one with `gdal_translate -a_srs`",
          name);
    }
    return;
  }
  void* projection = TALKAROUND_GDAL(OCTNewCoordinateTransformation)(degrees_on_earth().get(), own);
  if (projection == nullptr) {
    throw InputError("cannot turn latitude and longitude into the projection of {}: {}", name,
                     TALKAROUND_GDAL(CPLGetLastErrorMsg)());
  }
  projection_.reset(projection, TALKAROUND_GDAL(OCTDestroyCoordinateTransformation));
}

std::optional<Cell> Raster::cell_of(GeoPoint point) const {
  // Some grids count longitude from 0 to 360.
  double x = point.longitude_deg + (point.longitude_deg < western_edge_deg_ ? 360 : 0);
  double y = point.latitude_deg;
  const std::scoped_lock lock(mutex_);
  static auto* const transform = TALKAROUND_GDAL(OCTTransform);
  if (projection_ && transform(projection_.get(), 1, &x, &y, nullptr) == 0) {
    return std::nullopt;
  }
  const double column = to_cells_[0] + x * to_cells_[1] + y * to_cells_[2];
  const double row = to_cells_[3] + x * to_cells_[4] + y * to_cells_[5];
  const bool is_inside = column >= 0 && column <= columns_ && row >= 0 && row <= rows_;
  return is_inside ? std::optional(Cell{column - 0.5, row - 0.5}) : std::nullopt;
}

std::vector<float> Raster::read_tile(int first_column, int first_row) const {
  void* band = TALKAROUND_GDAL(GDALGetRasterBand)(dataset_.get(), 1);
  const int columns = std::min(tile_cells, columns_ - first_column);
  const int rows = std::min(tile_cells, rows_ - first_row);
  const auto read = [&](void* source) {
    std::vector<float> values(tile_cells * tile_cells);
    if (TALKAROUND_GDAL(GDALRasterIO)(source, GF_Read, first_column, first_row, columns, rows,
                                      values.data(), columns, rows, GDT_Float32, 0,
                                      tile_cells * sizeof(float)) != 0) {
      throw InputError("cannot read {}: {}", files_.front().string(),
                       TALKAROUND_GDAL(CPLGetLastErrorMsg)());
    }
    return values;
  };
  const double unit_m = metres_per_unit(lower_case(TALKAROUND_GDAL(GDALGetRasterUnitType)(band)));
  const double scale = TALKAROUND_GDAL(GDALGetRasterScale)(band, nullptr);
  const double offset = TALKAROUND_GDAL(GDALGetRasterOffset)(band, nullptr);
  std::vector<float> heights_m = read(band);
  std::ranges::transform(
      heights_m, read(TALKAROUND_GDAL(GDALGetMaskBand)(band)), heights_m.begin(),
      [&](float value, float validity) {
        const auto height_m = static_cast<float>((value * scale + offset) * unit_m);
        return validity > 0 && height_m > lowest_ground_m && height_m < highest_ground_m ? height_m
                                                                                         : NAN;
      });
  return heights_m;
}

float Raster::value_at(int column, int row) const {
  column = std::clamp(column, 0, columns_ - 1);
  row = std::clamp(row, 0, rows_ - 1);
  const std::pair corner(column - column % tile_cells, row - row % tile_cells);
  auto tile = tiles_.find(corner);
  if (tile == tiles_.end()) {
    if (tiles_.size() == most_tiles) {
      tiles_.clear();
    }
    tile = tiles_.emplace(corner, read_tile(corner.first, corner.second)).first;
  }
  return tile->second[row % tile_cells * tile_cells + column % tile_cells];
}

std::optional<double> Raster::height_m(Cell cell) const {
  const std::scoped_lock lock(mutex_);
  const int left = static_cast<int>(std::floor(cell.column));
  const int top = static_cast<int>(std::floor(cell.row));
  // Unlike std::lerp, it passes a void on.
  const auto between = [](double from, double to, double share) {
    return from + (to - from) * share;
  };
  const auto along_row = [&](int row) {
    return between(value_at(left, row), value_at(left + 1, row), cell.column - left);
  };
  double height_m = between(along_row(top), along_row(top + 1), cell.row - top);
  // Beside a void, the cell's own value has to do.
  if (std::isnan(height_m)) {
    height_m = value_at(static_cast<int>(std::lround(cell.column)),
                        static_cast<int>(std::lround(cell.row)));
  }
  return std::isnan(height_m) ? std::nullopt : std::optional(height_m);
}

}  // namespace talkaround::air
