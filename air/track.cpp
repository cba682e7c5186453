#include "air/track.hpp"

#include <algorithm>

namespace talkaround::air {

Position Track::at(double time_s) const {
  const auto next = std::ranges::upper_bound(waypoints, time_s, {}, &Waypoint::time_s);
  if (next == waypoints.begin() || next == waypoints.end()) {
    return next == waypoints.begin() ? start : waypoints.back().position;
  }
  const auto [from_s, from] = next[-1];
  const double share = (time_s - from_s) / (next->time_s - from_s);
  return {std::lerp(from.x_m, next->position.x_m, share),
          std::lerp(from.y_m, next->position.y_m, share)};
}

double Track::speed_m_per_s(double time_s) const {
  const auto next = std::ranges::upper_bound(waypoints, time_s, {}, &Waypoint::time_s);
  return next == waypoints.begin() || next == waypoints.end()
             ? 0
             : distance_m(next[-1].position, next->position) / (next->time_s - next[-1].time_s);
}

// Each end meets its own scatterers, so the squares of their Doppler spreads add up.
Pace::Pace(const Track& a, const Track& b, double resting_kmh) {
  std::vector<double> times_s{0};
  for (const Track* track : {&a, &b}) {
    for (const Waypoint& waypoint : track->waypoints) {
      times_s.push_back(std::max(waypoint.time_s, 0.0));
    }
  }
  std::ranges::sort(times_s);
  for (const double time_s : times_s) {
    const double speed_kmh = 3.6 * std::hypot(a.speed_m_per_s(time_s), b.speed_m_per_s(time_s));
    stretches_.push_back(
        {time_s, stretches_.empty() ? 0 : faded_s(time_s), std::max(speed_kmh / resting_kmh, 1.0)});
  }
}

const Pace::Stretch& Pace::stretch_at(double time_s) const {
  return std::ranges::upper_bound(stretches_, std::max(time_s, 0.0), {}, &Stretch::from_s)[-1];
}

double Pace::faded_s(double time_s) const {
  const Stretch& stretch = stretch_at(time_s);
  return stretch.faded_s + stretch.rate * (time_s - stretch.from_s);
}

}  // namespace talkaround::air
