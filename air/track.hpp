#pragma once

#include <vector>

#include "air/propagation.hpp"

namespace talkaround::air {

/// Where a site is: it waits, moves through its waypoints in straight lines, and stays at the last.
struct Track {
  Position start;
  std::vector<Position> waypoints;
  double speed_m_per_s = 0;
  double departs_s = 0;

  Position at(double time_s) const;
};

}  // namespace talkaround::air
