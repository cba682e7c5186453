#pragma once

#include <vector>

#include "core/geo.hpp"

namespace talkaround::air {

struct Waypoint {
  double time_s;
  Position position;
};

/// Where a site is: it waits at the first waypoint, goes straight from each to the next, and stays
/// at the last.
struct Track {
  /// Where it is at time zero.
  Position start;
  /// In order of time, which may begin before zero. None if it never moves.
  std::vector<Waypoint> waypoints;

  Position at(double time_s) const;
  double speed_m_per_s(double time_s) const;
};

/// How fast a link's fading runs while its ends move, against how fast it runs at rest.
class Pace {
 public:
  /// The surroundings move too, so fading is never slower than at `resting_kmh`.
  Pace(const Track& a, const Track& b, double resting_kmh);

  double rate_at(double time_s) const { return stretch_at(time_s).rate; }
  /// How long it would have taken at rest to fade as far.
  double faded_s(double time_s) const;

 private:
  struct Stretch {
    double from_s;
    double faded_s;
    double rate;
  };

  const Stretch& stretch_at(double time_s) const;

  std::vector<Stretch> stretches_;
};

}  // namespace talkaround::air
