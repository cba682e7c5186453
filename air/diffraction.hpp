#pragma once

#include <span>

namespace talkaround::air {

/// A point of the ground between two antennas.
struct ProfilePoint {
  /// From the first antenna.
  double distance_m;
  /// Above the sea.
  double height_m;
};

/// The loss beyond free space, by the Bullington method of ITU-R P.526, section 4.5.1. The ground
/// is replaced by one knife edge, where the two antennas' horizons cross. `ground` lies strictly
/// between the antennas, of which the second is `far`.
double bullington_loss_db(double near_height_m, ProfilePoint far,
                          std::span<const ProfilePoint> ground, double wavelength_m);

}  // namespace talkaround::air
