#pragma once

#include "survey/coverage/coverage.hpp"

namespace talkaround::survey {

struct RelayRequest {
  /// The points to cover, which count alike.
  std::vector<Position> targets;
  int count = 1;
  double needed_db = 0;
  /// Where a relay may stand. If empty, anywhere around the site and the targets.
  std::vector<Position> candidates;
  double relay_height_m = PathEnd::hand_height_m;
  /// Of a relay's antenna, against that of the survey's site.
  double relay_gain_db = 0;
};

struct PlannedRelay {
  Position position;
  /// The relay that it hears, which comes earlier in the plan. Nothing for the site.
  std::optional<std::size_t> parent;
  /// Of that link, in its weaker direction.
  Estimate margin;
};

struct RelayPlan {
  /// Fewer than were asked for, if more would not help.
  std::vector<PlannedRelay> relays;
  /// For each target: that it has the needed margin in the weaker direction, on every hop of some
  /// path to the site.
  std::vector<double> chances;
  double covered_percent = 0;
  double direct_percent = 0;
  /// Of the targets, those near enough to a reading that the map shows them.
  double supported_percent = 0;
};

/// Throws an InputError if a target or a given candidate is off the terrain, or the fit has no
/// range.
RelayPlan plan_relays(const Coverage& coverage, const RelayRequest& request);

}  // namespace talkaround::survey
