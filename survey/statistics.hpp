#pragma once

#include <array>
#include <cmath>
#include <functional>
#include <map>
#include <numbers>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "phy/margin_bound.hpp"

namespace talkaround::survey {

using phy::reads_low_above_db;

/// A missed beacon is a measurement too: its margin was below this, where half of all are lost.
inline constexpr double missed_below_db = -1;

/// A position further than this from the other end is a wrong one.
inline constexpr double furthest_link_m = 300e3;

/// Nearer than this, a GPS error outweighs the distance.
inline constexpr double nearest_fitted_m = 10;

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
  double exponent_error = 0;

  double margin_db(double distance_m) const;
};

/// Why a line with this exponent and standard error gives no range. Empty if it gives one.
std::string objection_to_exponent(double exponent, double error);

/// By percent: the distance at which `share_at` first falls below it. Nothing if it starts below,
/// or is still above at twice the distance of the furthest reading.
std::map<int, std::optional<double>> ranges_by(
    const std::function<double(double distance_m)>& share_at, double furthest_m);

/// The likeliest line through margins against log distance, with the bounds taken as bounds (Tobit
/// regression). Nothing unless the beacons that were heard span a factor of two in distance.
std::optional<PathLossFit> fit_path_loss(std::span<const Reading> margins,
                                         std::span<const double> distances_m);

}  // namespace talkaround::survey
