#include "survey/statistics.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <utility>

#include "core/units.hpp"

namespace talkaround::survey {
namespace {

constexpr int least_readings_heard = 10;
constexpr int most_rounds = 2000;
constexpr double settled_db = 1e-6;
constexpr double least_deviation_db = 0.05;
// Even under a rooftop antenna, which looks over the near ground, the margin falls faster.
constexpr double least_exponent = 0.5;
constexpr double most_extrapolation = 2;

double decades_db(double distance_m) { return power_to_db(distance_m / 100); }

/// The mean and variance of a normal value that is known to lie below a bound.
std::pair<double, double> moments_below(double bound, double mean, double deviation) {
  const double z = (bound - mean) / deviation;
  // Far out in the tail both parts of the ratio underflow, and it tends to -z.
  const double ratio =
      z < -30 ? -z - 1 / z : std::exp(-z * z / 2) / std::sqrt(two_pi) / normal_share_below(z);
  return {mean - deviation * ratio, deviation * deviation * std::max(0.0, 1 - ratio * (z + ratio))};
}

/// One round of expectation-maximisation. With no earlier fit, it uses only what was heard.
PathLossFit refit(std::span<const Reading> margins, std::span<const double> distances_m,
                  const std::optional<PathLossFit>& earlier) {
  double count = 0;
  double sum_x = 0;
  double sum_y = 0;
  double sum_xx = 0;
  double sum_xy = 0;
  double sum_yy = 0;
  for (std::size_t i = 0; i < margins.size(); ++i) {
    if (margins[i].is_bound && !earlier) {
      continue;
    }
    const double x = decades_db(distances_m[i]);
    const auto [y, variance] =
        margins[i].is_bound ? moments_below(margins[i].db, earlier->margin_db(distances_m[i]),
                                            earlier->deviation_db)
                            : std::pair(margins[i].db, 0.0);
    ++count;
    sum_x += x;
    sum_y += y;
    sum_xx += x * x;
    sum_xy += x * y;
    sum_yy += y * y + variance;
  }
  const double slope = (sum_xy - sum_x * sum_y / count) / (sum_xx - sum_x * sum_x / count);
  const double intercept = (sum_y - slope * sum_x) / count;
  const double variance = (sum_yy - intercept * sum_y - slope * sum_xy) / count;
  const double deviation_db = std::max(std::sqrt(std::max(variance, 0.0)), least_deviation_db);
  return {-slope, intercept, deviation_db,
          deviation_db / std::sqrt(sum_xx - sum_x * sum_x / count)};
}

}  // namespace

std::optional<double> percentile(std::vector<Reading> readings, double share) {
  std::ranges::sort(readings, std::greater(),
                    [](Reading each) { return std::pair(each.db, !each.is_bound); });
  double share_below = 1;
  for (std::size_t i = 0; i < readings.size(); ++i) {
    if (!readings[i].is_bound) {
      share_below *= 1 - 1 / static_cast<double>(readings.size() - i);
      if (share_below < share - 1e-9) {
        return readings[i].db;
      }
    }
  }
  return std::nullopt;
}

double PathLossFit::margin_db(double distance_m) const {
  return margin_at_100_m_db - exponent * decades_db(distance_m);
}

std::string objection_to_exponent(double exponent, double error) {
  return exponent >= std::max(least_exponent, 2 * error)
             ? ""
             : fmt::format(
                   "the margin does not clearly fall with distance (exponent {:.1f} ± {:.1f}); "
                   "check the site's position and "
                   "the column of levels, or survey further out",
                   exponent, error);
}

std::map<int, std::optional<double>> ranges_by(
    const std::function<double(double distance_m)>& share_at, double furthest_m) {
  const double limit_m = most_extrapolation * furthest_m;
  std::map<int, std::optional<double>> ranges_m;
  for (const int percent : range_percents) {
    const auto is_within = [&](double distance_m) { return 100 * share_at(distance_m) >= percent; };
    double within_m = nearest_fitted_m;
    for (const double factor : {1.1, 1.01, 1.001}) {
      while (within_m < limit_m && is_within(within_m * factor)) {
        within_m *= factor;
      }
    }
    ranges_m[percent] =
        within_m > nearest_fitted_m && within_m < limit_m ? std::optional(within_m) : std::nullopt;
  }
  return ranges_m;
}

std::optional<PathLossFit> fit_path_loss(std::span<const Reading> margins,
                                         std::span<const double> distances_m) {
  int heard = 0;
  double nearest_m = std::numeric_limits<double>::infinity();
  double furthest_m = 0;
  for (std::size_t i = 0; i < margins.size(); ++i) {
    if (!margins[i].is_bound) {
      ++heard;
      nearest_m = std::min(nearest_m, distances_m[i]);
      furthest_m = std::max(furthest_m, distances_m[i]);
    }
  }
  if (heard < least_readings_heard || furthest_m < 2 * nearest_m) {
    return std::nullopt;
  }
  PathLossFit fit = refit(margins, distances_m, std::nullopt);
  for (int round = 0; round < most_rounds; ++round) {
    const PathLossFit earlier = std::exchange(fit, refit(margins, distances_m, fit));
    if (std::abs(fit.exponent - earlier.exponent) +
            std::abs(fit.deviation_db - earlier.deviation_db) <
        settled_db) {
      break;
    }
  }
  return fit;
}

}  // namespace talkaround::survey
