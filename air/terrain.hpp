#pragma once

#include "air/diffraction.hpp"
#include "air/gdal/raster.hpp"
#include "air/obstacle.hpp"

namespace talkaround::air {

/// The ground under a world's positions.
class Terrain : public Obstacle {
 public:
  Terrain(std::shared_ptr<const Raster> raster, LocalFrame frame)
      : raster_(std::move(raster)), frame_(frame) {}

  /// Why nothing can stand there, such as "is outside the terrain". Nothing if something can.
  std::optional<std::string> objection_to(Position position) const;

  bool is_on_void(Position position) const;

  /// Whether a void lies on the straight way between two positions that have no objection.
  bool has_void_between(Position from, Position to) const;

  /// Diffraction. Voids on the way are left out of the profile.
  double loss_db(PathEnd a, PathEnd b, double wavelength_m) const override;

 private:
  std::optional<double> ground_m(Position position) const;
  /// With NaN for a void.
  std::vector<ProfilePoint> profile(Position from, Position to) const;

  std::shared_ptr<const Raster> raster_;
  LocalFrame frame_;
};

}  // namespace talkaround::air
