#pragma once

#include <array>
#include <functional>
#include <memory>
#include <vector>

#include "air/obstacle.hpp"
#include "core/random.hpp"

namespace talkaround::air {

class Terrain;

/// What a site brings to its links. Its antenna is alike in all directions.
struct Equipment {
  double transmit_power_dbm = 20;
  double noise_figure_db = 8;
  double antenna_gain_db = 0;
  /// Above the ground.
  double antenna_height_m = PathEnd::hand_height_m;
};

/// What a survey says of the path from one end to the other.
struct SurveyedLoss {
  double mean_db;
  /// Of what it leaves open, which the seed then draws.
  double deviation_db;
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
  std::vector<std::shared_ptr<const Obstacle>> obstacles;
  /// One of the obstacles, unless `surveyed` counts it. Null for flat ground.
  std::shared_ptr<const Terrain> terrain;
  /// If set, it replaces the loss by distance and height, and the deviation of the shadowing.
  std::function<SurveyedLoss(PathEnd from, PathEnd to)> surveyed;
};

/// Log-distance path loss with log-normal shadowing and obstacles. The shadowing is one fixed
/// landscape, so links between nearby places are alike, and a link is the same in both directions.
class Propagation {
 public:
  Propagation(const PropagationSettings& settings, double frequency_hz, Random random);

  double loss_db(PathEnd first, PathEnd second) const;

 private:
  /// A plane wave over the positions of both ends, in radians a metre.
  struct Ripple {
    Position along_first;
    Position along_second;
    double phase;
  };

  double loss_by_distance_db(PathEnd first, PathEnd second, double wavelength_m) const;
  double shadowing_db(Position a, Position b, double deviation_db) const;

  PropagationSettings settings_;
  double frequency_hz_;
  std::array<Ripple, 128> ripples_{};
};

}  // namespace talkaround::air
