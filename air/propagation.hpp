#pragma once

#include <array>
#include <memory>
#include <vector>

#include "core/geo.hpp"
#include "core/random.hpp"

namespace talkaround::air {

class Terrain;

/// What a site brings to its links. Its antenna is alike in all directions.
struct Equipment {
  static constexpr double hand_height_m = 1.5;

  double transmit_power_dbm = 20;
  double noise_figure_db = 8;
  double antenna_gain_db = 0;
  /// Above the ground.
  double antenna_height_m = hand_height_m;
};

/// It stands higher than any antenna.
struct Wall {
  Position from;
  Position to;
  double loss_db;
};

struct PropagationSettings {
  /// Loss is that of free space up to here, and grows by the exponent beyond.
  double reference_m = 10;
  double exponent = 3.5;
  double shadowing_db = 0;
  /// Moving either end this far leaves a correlation of 1/e in the shadowing.
  double shadowing_distance_m = 50;
  /// What each tenfold of either antenna's height wins back of the loss beyond free space.
  double height_gain_db = 0;
  std::vector<Wall> walls;
  /// Null for flat ground.
  std::shared_ptr<const Terrain> terrain;
};

/// Log-distance path loss with log-normal shadowing, walls and terrain. The shadowing is one fixed
/// landscape, so links between nearby places are alike, and a link is the same in both directions.
class Propagation {
 public:
  Propagation(const PropagationSettings& settings, double frequency_hz, Random random);

  double loss_db(Position a, Position b, double a_height_m = Equipment::hand_height_m,
                 double b_height_m = Equipment::hand_height_m) const;

 private:
  /// A plane wave over the positions of both ends, in radians a metre.
  struct Ripple {
    Position along_first;
    Position along_second;
    double phase;
  };

  double shadowing_db(Position a, Position b) const;

  PropagationSettings settings_;
  double frequency_hz_;
  std::array<Ripple, 128> ripples_{};
};

}  // namespace talkaround::air
