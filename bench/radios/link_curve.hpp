#pragma once

#include "bench/radios/curve.hpp"
#include "bench/radios/link.hpp"

namespace talkaround::bench::radios {

/// What one contender does on one link, against its path loss.
struct LinkCurve {
  Contender contender;
  Curve score;
  double usable_score = 0;
  /// On a strong link.
  double mouth_to_ear_ms = 0;
  /// Only for our profiles.
  Curve heard_percent;

  static LinkCurve measure(const Contender& contender, const Press& press);

  double reach_db() const { return score.reach_db(usable_score).value(); }

  /// The score behind a repeater. FM's passes the first link's noise on, so that the two add. M17's
  /// sends the bits anew, and only lost frames stay lost.
  double repeated_score(double first_loss_db, double second_loss_db) const;
};

/// With the speech level and the squelch that score best on this press, at this loss.
Contender tuned(const Contender& fm, const Press& press, double path_loss_db);

}  // namespace talkaround::bench::radios
