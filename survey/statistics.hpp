#pragma once

#include <array>
#include <cmath>
#include <functional>
#include <numbers>
#include <optional>
#include <span>
#include <vector>

#include "phy/margin_bound.hpp"

namespace talkaround::survey {

using phy::reads_low_above_db;

/// A missed beacon is a measurement too: its margin was below this, where half of all are lost.
inline constexpr double missed_below_db = -1;

/// A position further than this from the other end is a wrong one.
inline constexpr double furthest_link_m = 300e3;

/// The shares, in percent, for which a range is given.
inline constexpr std::array range_percents{50, 90, 99};

/// Of a normal value with a mean of 0 and a deviation of 1.
inline double normal_share_below(double z) { return std::erfc(-z / std::numbers::sqrt2) / 2; }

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

/// The distance at which `share_at` first falls below this percentage. Nothing if it starts below,
/// or is still above at 1,000 km.
std::optional<double> range_m(const std::function<double(double distance_m)>& share_at,
                              int percent);

/// The likeliest line through margins against log distance, with the bounds taken as bounds (Tobit
/// regression). Nothing unless the beacons that were heard span a factor of two in distance.
std::optional<PathLossFit> fit_path_loss(std::span<const Reading> margins,
                                         std::span<const double> distances_m);

}  // namespace talkaround::survey
