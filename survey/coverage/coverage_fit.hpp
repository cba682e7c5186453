#pragma once

#include "survey/coverage/relief.hpp"
#include "survey/coverage/validation.hpp"

namespace talkaround::survey {

/// All that was learnt of the ground around one site.
struct CoverageFit {
  Conditions conditions;
  std::string dates;
  GeoPoint site;
  /// Empty in a fit of an earlier release.
  std::string site_name;
  bool is_from_site = true;
  /// How much better the other direction is, if that is known.
  std::optional<double> reverse_gain_db;
  ReliefSettings relief;

  GroundModel ground;
  double correlation_m = 0;
  /// The deviation of single beacons around their place's margin.
  double fading_db = 0;
  Validation validation;
  /// How far from the nearest reading a prediction still rests on data.
  double support_m = 0;
  std::vector<Patch> places;
  std::vector<LeftOut> left_out;
  /// Why the trend says nothing of ground that was not surveyed, and the remedy. Empty if it does.
  std::string no_range;

  double exponent() const { return ground.trend.factors[1]; }
  double exponent_error() const { return std::sqrt(ground.trend.covariance[4]); }
  /// The distance of the furthest reading, heard or missed.
  double furthest_m() const;
};

struct FitSettings {
  ReliefSettings relief;
  /// By default 50 m, or more if the readings are far apart.
  std::optional<double> block_m;
};

/// Throws an InputError if the walk is too short, or leaves the terrain.
CoverageFit fit_coverage(Walk walk, const Conditions& conditions, const FitSettings& settings);

}  // namespace talkaround::survey
