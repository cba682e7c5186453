#pragma once

#include <optional>
#include <span>
#include <vector>

namespace talkaround::survey {

/// A missed beacon is a measurement too: its margin was below this, where half of all are lost.
inline constexpr double missed_below_db = -1;

/// A value, or only a bound that it lay below.
struct Reading {
  double db;
  bool is_bound = false;
};

/// The value that this share of the readings lie below, by Kaplan and Meier's estimate. Nothing if
/// it lies among the bounds.
std::optional<double> percentile(std::vector<Reading> readings, double share);

struct PathLossFit {
  double exponent;
  double margin_at_100_m_db;
  /// Of the readings around the line: shadowing and fading together.
  double deviation_db;

  double margin_db(double distance_m) const;
};

/// The likeliest line through margins against log distance, with the bounds taken as bounds (Tobit
/// regression). Nothing unless the beacons that were heard span a factor of two in distance.
std::optional<PathLossFit> fit_path_loss(std::span<const Reading> margins,
                                         std::span<const double> distances_m);

}  // namespace talkaround::survey
