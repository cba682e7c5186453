#pragma once

#include "air/obstacle.hpp"

namespace talkaround::air {

/// It stands higher than any antenna.
class Wall : public Obstacle {
 public:
  Wall(Position from, Position to, double loss_db) : from_(from), to_(to), loss_db_(loss_db) {}

  Position from() const { return from_; }
  Position to() const { return to_; }

  double loss_db(PathEnd a, PathEnd b, double wavelength_m) const override;

 private:
  Position from_;
  Position to_;
  double loss_db_;
};

}  // namespace talkaround::air
