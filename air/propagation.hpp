#pragma once

#include <array>

#include "core/geo.hpp"
#include "core/random.hpp"

namespace talkaround::air {

struct PropagationSettings {
  double transmit_power_dbm = 20;
  double noise_figure_db = 8;
  /// Loss is that of free space up to here, and grows by the exponent beyond.
  double reference_m = 10;
  double exponent = 3.5;
  double shadowing_db = 0;
  /// Moving either end this far leaves a correlation of 1/e in the shadowing.
  double shadowing_distance_m = 50;
};

/// Log-distance path loss with log-normal shadowing. The shadowing is one fixed landscape, so links
/// between nearby places are alike, and a link is the same in both directions.
class Propagation {
 public:
  Propagation(const PropagationSettings& settings, double frequency_hz, Random random);

  double loss_db(Position a, Position b) const;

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
