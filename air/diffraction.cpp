#include "air/diffraction.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace talkaround::air {
namespace {

// Four thirds of the true one, since the standard atmosphere bends rays towards the ground.
constexpr double effective_earth_radius_m = 8.5e6;

/// `depth` is how far the edge reaches into the path, as the recommendation's v.
double knife_edge_loss_db(double depth) {
  return depth <= -0.78 ? 0 : 6.9 + 20 * std::log10(std::hypot(depth - 0.1, 1) + depth - 0.1);
}

}  // namespace

double bullington_loss_db(double near_height_m, ProfilePoint far,
                          std::span<const ProfilePoint> ground, double wavelength_m) {
  const double length_m = far.distance_m;
  const auto depth_of = [&](double at_m, double above_path_m) {
    return above_path_m * std::sqrt(2 * length_m / (wavelength_m * at_m * (length_m - at_m)));
  };
  // Slopes are against the straight line between the antennas.
  double near_slope = -std::numeric_limits<double>::infinity();
  double far_slope = near_slope;
  double depth = near_slope;
  for (const auto& [at_m, height_m] : ground) {
    const double bulge_m = at_m * (length_m - at_m) / (2 * effective_earth_radius_m);
    const double above_path_m =
        height_m + bulge_m - std::lerp(near_height_m, far.height_m, at_m / length_m);
    near_slope = std::max(near_slope, above_path_m / at_m);
    far_slope = std::max(far_slope, above_path_m / (length_m - at_m));
    depth = std::max(depth, depth_of(at_m, above_path_m));
  }
  if (near_slope > 0) {
    const double edge_m = length_m * far_slope / (near_slope + far_slope);
    depth = depth_of(edge_m, near_slope * edge_m);
  }
  const double edge_db = knife_edge_loss_db(depth);
  return edge_db + (1 - std::exp(-edge_db / 6)) * (10 + 0.02 * length_m / 1e3);
}

}  // namespace talkaround::air
