#pragma once

#include <array>
#include <filesystem>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "core/geo.hpp"

namespace talkaround::air {

/// A place on a raster. The centre of its first cell is at (0, 0).
struct Cell {
  double column;
  double row;
};

/// Heights above the sea, from the first band of any file that GDAL reads. Only the parts that are
/// asked for are read, so the file may be far larger than memory. Any thread may ask.
class Raster {
 public:
  /// Throws an InputError that names the cause.
  explicit Raster(const std::filesystem::path& file);

  /// The file, and those that it refers to.
  const std::vector<std::filesystem::path>& files() const { return files_; }

  /// Nothing if it is outside.
  std::optional<Cell> cell_of(GeoPoint point) const;

  /// Nothing on a void.
  std::optional<double> height_m(Cell cell) const;

 private:
  static constexpr int tile_cells = 256;

  void place_on_earth(const std::string& name);
  /// NaN on a void.
  float value_at(int column, int row) const;
  std::vector<float> read_tile(int first_column, int first_row) const;

  std::shared_ptr<void> dataset_;
  /// From longitude and latitude. Null if the raster is in those.
  std::shared_ptr<void> projection_;
  std::array<double, 6> to_cells_{};
  double western_edge_deg_ = -180;
  int columns_ = 0;
  int rows_ = 0;
  std::vector<std::filesystem::path> files_;

  mutable std::mutex mutex_;
  mutable std::map<std::pair<int, int>, std::vector<float>> tiles_;
};

}  // namespace talkaround::air
