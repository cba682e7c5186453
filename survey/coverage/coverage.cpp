#include "survey/coverage/coverage.hpp"

namespace talkaround::survey {
namespace {

constexpr std::size_t most_known_points = 200'000;
constexpr double least_nearness = 0.01;
constexpr int bearings = 360;

}  // namespace

double chance_of(Estimate margin, double needed_db) {
  return normal_share_below((margin.mean_db - needed_db) / std::sqrt(margin.variance_db2));
}

Coverage::Coverage(CoverageFit fit)
    : fit_(std::move(fit)),
      relief_(fit_.relief, fit_.site, fit_.conditions.frequency_hz),
      tree_(fit_.places) {}

Estimate Coverage::kriged_at(const Patch& point) const {
  return krige(point, tree_.seen_from(point.centre, patches_for_prediction), fit_.ground.shadowing)
      .with(fit_.ground.trend);
}

Prediction Coverage::at(Position position, double needed_db) const {
  const Estimate margin = kriged_at(Patch::at(position, relief_.loss_from_site_db(position)));
  const double nearest_m = tree_.distance_to_nearest_m(position);
  // The held-out blocks say nothing of ground that is far from any reading.
  const double factor = fit_.validation.sigma_factor_at(margin.mean_db);
  const double remoteness = std::clamp(nearest_m / fit_.support_m, 0.0, 1.0);
  return {margin.mean_db,
          std::hypot(std::sqrt(margin.variance_db2), fit_.fading_db) *
              std::lerp(factor, std::max(factor, 1.0), remoteness * remoteness),
          chance_of(margin, needed_db),
          nearest_m <= fit_.support_m && !relief_.objection_to(position)};
}

Estimate Coverage::shadowing_at(Position position) const {
  const std::pair metre(std::round(position.x_m), std::round(position.y_m));
  const std::scoped_lock lock(mutex_);
  if (const auto known = known_shadowing_.find(metre); known != known_shadowing_.end()) {
    return known->second;
  }
  if (known_shadowing_.size() == most_known_points) {
    known_shadowing_.clear();
  }
  position = {metre.first, metre.second};
  const Patch point = Patch::at(position, relief_.loss_from_site_db(position));
  Estimate margin = kriged_at(point);
  margin.mean_db -= fit_.ground.trend.margin_db(point.terms);
  return known_shadowing_[metre] = margin;
}

// Between two radios that are both away from the site, the weaker direction is the safe guess.
double Coverage::gain_of_direction_db(bool is_from_site, double nearness) const {
  const double reverse_db = fit_.reverse_gain_db.value_or(0);
  return std::lerp(std::min(reverse_db, 0.0), is_from_site == fit_.is_from_site ? 0 : reverse_db,
                   nearness);
}

Estimate Coverage::between(PathEnd from, PathEnd to, Way way) const {
  const auto& [trend, shadowing] = fit_.ground;
  const TrendTerms terms =
      trend_terms(distance_m(from.position, to.position), relief_.loss_db(from, to));
  const bool is_from_site = distance_m({}, from.position) <= distance_m({}, to.position);
  // Moving the site's end changes the shadowing as moving the other end does.
  const double nearness =
      std::exp(-distance_m({}, (is_from_site ? from : to).position) / fit_.correlation_m);
  Estimate margin{trend.margin_db(terms) +
                      gain_of_direction_db(is_from_site, way == Way::weaker ? 0 : nearness),
                  std::pow(shadowing.total_db(), 2) + trend.variance_db2(terms)};
  if (nearness > least_nearness) {
    const Estimate measured = shadowing_at((is_from_site ? to : from).position);
    margin.mean_db += nearness * measured.mean_db;
    margin.variance_db2 =
        std::lerp(margin.variance_db2, measured.variance_db2, nearness * nearness);
  }
  return margin;
}

double Coverage::share_at(double distance_m, double needed_db) const {
  const Trend& trend = fit_.ground.trend;
  const double variance_db2 = std::pow(fit_.ground.shadowing.total_db(), 2);
  const auto chance_with = [&](double terrain_loss_db) {
    return chance_of({trend.margin_db(trend_terms(distance_m, terrain_loss_db)), variance_db2},
                     needed_db);
  };
  double sum = 0;
  int count = 0;
  for (int bearing = 0; !relief_.is_flat() && bearing < bearings; ++bearing) {
    const double angle = two_pi * bearing / bearings;
    if (const Position place{distance_m * std::sin(angle), distance_m * std::cos(angle)};
        !relief_.objection_to(place)) {
      sum += chance_with(relief_.loss_from_site_db(place));
      ++count;
    }
  }
  return count > 0 ? sum / count : chance_with(0);
}

std::map<int, std::optional<double>> Coverage::ranges_m(double needed_db) const {
  return ranges_by(
      [&](double distance_m) {
        return fit_.no_range.empty() ? share_at(distance_m, needed_db) : 0;
      },
      fit_.furthest_m());
}

}  // namespace talkaround::survey
