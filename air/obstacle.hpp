#pragma once

#include "core/geo.hpp"

namespace talkaround::air {

/// One end of a path.
struct PathEnd {
  static constexpr double hand_height_m = 1.5;

  Position position;
  /// Above the ground.
  double height_m = hand_height_m;
};

/// Something that adds to the loss which distance alone would give. It is the same in both
/// directions.
class Obstacle {
 public:
  virtual ~Obstacle() = default;
  virtual double loss_db(PathEnd a, PathEnd b, double wavelength_m) const = 0;
};

}  // namespace talkaround::air
