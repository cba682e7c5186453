#pragma once

#include <array>

#include "core/geo.hpp"

namespace talkaround::survey {

/// Nearer to the site than this, a GPS error outweighs the distance.
inline constexpr double nearest_range_m = 10;

/// What the trend multiplies: one, the loss for an exponent of one, and the terrain's loss.
using TrendTerms = std::array<double, 3>;

TrendTerms trend_terms(double distance_m, double terrain_loss_db);

struct Estimate {
  double mean_db = 0;
  double variance_db2 = 0;
};

/// The mean margin over some ground: a point, a few metres of a track, or a far district.
struct Patch {
  Position centre;
  /// The mean squared distance from the centre.
  double spread_m2 = 0;
  /// The mean of the unit vectors from the site.
  Position heading;
  double log_range = 0;
  double log_range_variance = 0;
  TrendTerms terms{};

  double margin_db = 0;
  /// The variance with which that margin was measured.
  double noise_db2 = 0;
  /// How much it counts among others.
  double weight = 1;
  /// One over the number of places that it is worth.
  double inverse_places = 1;

  static Patch at(Position centre, double terrain_loss_db, double spread_m2 = 0);
  static Patch merged(const Patch& a, const Patch& b);

  void set_reading(Estimate reading);
};

/// How margins stray from the trend, as the sum of three parts that know nothing of each other.
struct Shadowing {
  /// Differs from one place to the next.
  double nugget_db = 2;
  /// Is alike nearby, with Gudmundson's exponential correlation.
  double local_db = 5;
  double local_m = 60;
  /// Is alike along a ray from the site, since whatever shades a place shades those behind it.
  double sector_db = 0;
  double sector_rad = 0.5;
  double sector_log_range = 1;

  /// At a point.
  double total_db() const;
  double covariance_db2(const Patch& a, const Patch& b) const;
  /// Without its noise.
  double variance_db2(const Patch& patch) const;
  /// How far one goes from a place at this range until the correlation has fallen to 1/e.
  double correlation_m(double range_m) const;
};

}  // namespace talkaround::survey
