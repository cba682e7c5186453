#pragma once

#include <span>
#include <vector>

#include "core/geo.hpp"

namespace talkaround::survey {

struct TimedPoint {
  double time_s;
  GeoPoint point;
};

struct TrackFaults {
  /// For each point: whether the rest of the track shows that the receiver was not there.
  std::vector<bool> is_stray;
  /// A jump that is longer than all the rest of the way, and of whose sides neither is clearly the
  /// wrong one. Zero if there is none.
  double split_m = 0;
};

/// The points are in order of time. Each step is judged by the pace of the steps around it, so a
/// walk, a drive and a mixture of both need no setting.
TrackFaults find_stray_fixes(std::span<const TimedPoint> track);

}  // namespace talkaround::survey
