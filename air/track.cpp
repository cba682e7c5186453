#include "air/track.hpp"

#include <algorithm>

namespace talkaround::air {

Position Track::at(double time_s) const {
  double remaining_m = std::max(0.0, time_s - departs_s) * speed_m_per_s;
  Position from = start;
  for (const Position& to : waypoints) {
    const double leg_m = distance_m(from, to);
    if (remaining_m < leg_m) {
      const double share = remaining_m / leg_m;
      return {std::lerp(from.x_m, to.x_m, share), std::lerp(from.y_m, to.y_m, share)};
    }
    remaining_m -= leg_m;
    from = to;
  }
  return from;
}

}  // namespace talkaround::air
