#include "survey/coverage/patch.hpp"

#include <algorithm>

namespace talkaround::survey {
namespace {

double squared(double value) { return value * value; }

double squared_distance(Position a, Position b) {
  return squared(a.x_m - b.x_m) + squared(a.y_m - b.y_m);
}

}  // namespace

TrendTerms trend_terms(double distance_m, double terrain_loss_db) {
  return {1, -power_to_db(std::max(distance_m, nearest_range_m) / 100), -terrain_loss_db};
}

Patch Patch::at(Position centre, double terrain_loss_db, double spread_m2) {
  const double range_m = std::max(distance_m({}, centre), nearest_range_m);
  const double bearing = std::atan2(centre.x_m, centre.y_m);
  // Half of the spread lies along the ray from the site, and half across it.
  const double spread_rad2 = spread_m2 / 2 / squared(range_m);
  const double length = std::exp(-spread_rad2 / 2);
  return {.centre = centre,
          .spread_m2 = spread_m2,
          .heading = {length * std::sin(bearing), length * std::cos(bearing)},
          .log_range = std::log(range_m),
          .log_range_variance = spread_rad2,
          .terms = trend_terms(range_m, terrain_loss_db)};
}

void Patch::set_reading(Estimate reading) {
  // A long stop at one place must not outweigh its neighbours, whose shadowing differs.
  constexpr double neighbours_differ_db2 = 10;
  margin_db = reading.mean_db;
  noise_db2 = reading.variance_db2;
  weight = 1 / (noise_db2 + neighbours_differ_db2);
}

Patch Patch::merged(const Patch& a, const Patch& b) {
  const double share = b.weight / (a.weight + b.weight);
  const auto mean = [share](double of_a, double of_b) { return of_a + share * (of_b - of_a); };
  const auto variance_of_mean = [share](double of_a, double of_b) {
    return squared(1 - share) * of_a + squared(share) * of_b;
  };
  const double mixing = share * (1 - share);
  Patch both{
      .centre = {mean(a.centre.x_m, b.centre.x_m), mean(a.centre.y_m, b.centre.y_m)},
      .spread_m2 = mean(a.spread_m2, b.spread_m2) + mixing * squared_distance(a.centre, b.centre),
      .heading = {mean(a.heading.x_m, b.heading.x_m), mean(a.heading.y_m, b.heading.y_m)},
      .log_range = mean(a.log_range, b.log_range),
      .log_range_variance = mean(a.log_range_variance, b.log_range_variance) +
                            mixing * squared(a.log_range - b.log_range),
      .margin_db = mean(a.margin_db, b.margin_db),
      .noise_db2 = variance_of_mean(a.noise_db2, b.noise_db2),
      .weight = a.weight + b.weight,
      .inverse_places = variance_of_mean(a.inverse_places, b.inverse_places)};
  std::ranges::transform(a.terms, b.terms, both.terms.begin(), mean);
  return both;
}

double Shadowing::total_db() const { return std::hypot(nugget_db, local_db, sector_db); }

// Patches are as far apart as the root mean square of their points' distances. That keeps every
// covariance matrix positive definite.
double Shadowing::covariance_db2(const Patch& a, const Patch& b) const {
  const double apart_m =
      std::sqrt(squared_distance(a.centre, b.centre) + a.spread_m2 + b.spread_m2);
  const double local_db2 = squared(local_db) * std::exp(-apart_m / local_m);
  if (sector_db == 0) {
    return local_db2;
  }
  const double across = 2 - 2 * (a.heading.x_m * b.heading.x_m + a.heading.y_m * b.heading.y_m);
  const double along =
      squared(a.log_range - b.log_range) + a.log_range_variance + b.log_range_variance;
  const double apart =
      std::sqrt(std::max(across, 0.0) / squared(sector_rad) + along / squared(sector_log_range));
  return local_db2 + squared(sector_db) * std::exp(-apart);
}

double Shadowing::variance_db2(const Patch& patch) const {
  const double shared_db2 = covariance_db2(patch, patch);
  // A mean over a few places that lie far apart varies more than one over all the ground between.
  const double own_db2 =
      patch.inverse_places < 1 ? squared(total_db()) - shared_db2 : squared(nugget_db);
  return shared_db2 + own_db2 * patch.inverse_places;
}

double Shadowing::correlation_m(double range_m) const {
  const Patch here = Patch::at({range_m, 0}, 0);
  const auto covariance_at = [&](double step_m) {
    return (covariance_db2(here, Patch::at({range_m + step_m, 0}, 0)) +
            covariance_db2(here, Patch::at({range_m, step_m}, 0))) /
           2;
  };
  double step_m = 1;
  while (step_m < 1e5 && covariance_at(step_m) > covariance_at(0) / std::numbers::e) {
    step_m *= 1.005;
  }
  return step_m;
}

}  // namespace talkaround::survey
