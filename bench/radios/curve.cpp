#include "bench/radios/curve.hpp"

#include <algorithm>
#include <cmath>

namespace talkaround::bench::radios {

Curve Curve::of_score(const Measure& measure, double least_db, double most_db, double share) {
  Curve curve{{{least_db, measure(least_db)}, {most_db, measure(most_db)}}};
  const double wanted = share * curve.best();
  for (auto left = curve.by_loss_db.begin(); left->first < most_db;) {
    const auto right = std::next(left);
    const double gap_db = right->first - left->first;
    const double fall = left->second - right->second;
    const bool passes = left->second >= wanted && right->second < wanted;
    const bool is_steep = fall > (left->second >= wanted ? 0.08 : 0.2);
    if ((gap_db > 6 && fall > 0.02) || (gap_db > 1.5 && (passes || is_steep)) ||
        (gap_db > 0.4 && passes && is_steep)) {
      const double middle_db = left->first + gap_db / 2;
      curve.by_loss_db[middle_db] = measure(middle_db);
    } else {
      left = right;
    }
  }
  return curve;
}

Curve Curve::of_percent(const Measure& measure, double step_db, double lowest) {
  constexpr double nearly_all = 98;
  constexpr double furthest_db = 40;
  Curve curve{{{0, measure(0)}}};
  auto& points = curve.by_loss_db;
  while (curve.best() < nearly_all && points.begin()->first > -furthest_db) {
    const double loss_db = points.begin()->first - step_db;
    points[loss_db] = measure(loss_db);
  }
  while (points.rbegin()->second >= lowest && points.rbegin()->first < furthest_db) {
    const double loss_db = points.rbegin()->first + step_db;
    points[loss_db] = measure(loss_db);
  }
  return curve;
}

double Curve::at(double loss_db) const {
  const auto right = by_loss_db.upper_bound(loss_db);
  if (right == by_loss_db.begin()) {
    return best();
  }
  const auto left = std::prev(right);
  return right == by_loss_db.end()
             ? left->second
             : std::lerp(left->second, right->second,
                         (loss_db - left->first) / (right->first - left->first));
}

std::optional<double> Curve::reach_db(double value) const {
  const auto right =
      std::ranges::find_if(by_loss_db, [value](const auto& point) { return point.second < value; });
  if (right == by_loss_db.begin() || right == by_loss_db.end()) {
    return std::nullopt;
  }
  const auto left = std::prev(right);
  return std::lerp(left->first, right->first,
                   (left->second - value) / (left->second - right->second));
}

}  // namespace talkaround::bench::radios
