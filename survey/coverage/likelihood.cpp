#include "survey/coverage/likelihood.hpp"

#include <algorithm>
#include <utility>

#include "survey/coverage/linear.hpp"
#include "survey/coverage/patch_tree.hpp"

namespace talkaround::survey {
namespace {

constexpr std::size_t patches_for_likelihood = 28;
constexpr std::size_t most_places_for_shadowing = 2500;
constexpr int most_rounds = 20;
constexpr int sweeps_to_settle = 8;
constexpr int rounds_to_refit = 2;
constexpr int rounds_to_try_sectors = 3;
constexpr double settled_gain = 0.1;
constexpr double settled_exponent = 0.01;
constexpr double longest_step = 0.6;
// In log likelihood. Chance alone gains this with three more parameters once in a thousand fits.
constexpr double gain_worth_sectors = 8;

// What is believed before any reading. It matters only where a survey cannot tell, as on a ring.
constexpr TrendTerms usual_factors{0, 3.5, 1};
constexpr TrendTerms doubt_of_factors{1000, 2, 0.5};
constexpr double doubt_of_logarithms = 1.5;

struct Parameter {
  double Shadowing::*value;
  double usual;
  double least;
};

constexpr std::array<Parameter, 6> parameters{{{&Shadowing::nugget_db, 1.5, 0.1},
                                               {&Shadowing::local_db, 5, 0.1},
                                               {&Shadowing::local_m, 60, 5},
                                               {&Shadowing::sector_db, 3, 0.1},
                                               {&Shadowing::sector_rad, 0.5, 0.01},
                                               {&Shadowing::sector_log_range, 1, 0.05}}};
constexpr std::size_t parameters_without_sectors = 3;

/// Vecchia's likelihood: the chance of each place, given those before it in a random order.
class Likelihood {
 public:
  explicit Likelihood(const Places& places) {
    const std::vector<Patch> patches = places.patches();
    for (std::size_t first = 0; first < patches.size();) {
      const std::size_t end = std::min(first + 1 + first / 8, patches.size());
      const PatchTree earlier{std::span(patches).first(first)};
      for (const Patch& patch : std::span(patches).subspan(first, end - first)) {
        steps_.push_back({patch, earlier.seen_from(patch.centre, patches_for_likelihood)});
      }
      first = end;
    }
  }

  /// What is left of each place's margin and terms, once those before it are known.
  std::vector<Kriged> surprises(const Shadowing& shadowing) const {
    std::vector<Kriged> all;
    all.reserve(steps_.size());
    for (const auto& [patch, earlier] : steps_) {
      Kriged& left = all.emplace_back(krige(patch, earlier, shadowing));
      left.margin_db = patch.margin_db - left.margin_db;
      left.variance_db2 += patch.noise_db2;
    }
    return all;
  }

 private:
  struct Step {
    Patch patch;
    std::vector<Patch> earlier;
  };

  std::vector<Step> steps_;
};

double error_db(const Kriged& surprise, const Trend& trend) {
  return surprise.margin_db - trend.margin_db(surprise.terms_left);
}

/// Generalised least squares.
Trend likeliest_trend(const std::vector<Kriged>& surprises) {
  constexpr std::size_t size = usual_factors.size();
  std::vector<double> information(size * size);
  std::vector<double> evidence(size);
  for (std::size_t row = 0; row < size; ++row) {
    information[row * size + row] = std::pow(doubt_of_factors[row], -2);
    evidence[row] = usual_factors[row] * information[row * size + row];
    for (const auto& [margin_db, terms, variance_db2] : surprises) {
      evidence[row] += terms[row] * margin_db / variance_db2;
      for (std::size_t column = 0; column <= row; ++column) {
        information[row * size + column] += terms[row] * terms[column] / variance_db2;
      }
    }
  }
  Trend trend;
  std::ranges::copy(solve_positive(information, evidence), trend.factors.begin());
  for (std::size_t row = 0; row < size; ++row) {
    std::vector<double> unit(size);
    unit[row] = 1;
    std::ranges::copy(solve_positive(information, unit), &trend.covariance[row * size]);
  }
  return trend;
}

double log_likelihood(const Likelihood& likelihood, const Shadowing& shadowing) {
  const std::vector<Kriged> surprises = likelihood.surprises(shadowing);
  const Trend trend = likeliest_trend(surprises);
  double sum = 0;
  for (const Kriged& each : surprises) {
    sum -=
        (std::log(each.variance_db2) + std::pow(error_db(each, trend), 2) / each.variance_db2) / 2;
  }
  return sum;
}

struct ScoringStep {
  /// The slope of the log likelihood.
  std::vector<double> score;
  std::vector<double> changes;
};

/// One step of Fisher's scoring, in the logarithms of the first `count` parameters.
ScoringStep scoring_step(const Likelihood& likelihood, const std::vector<Kriged>& surprises,
                         const GroundModel& model, std::size_t count) {
  constexpr double nudge = 1e-4;
  // By parameter and place, in units whose products are Fisher's information.
  std::vector<std::vector<std::array<double, 2>>> slopes(count);
  std::vector<double> information(count * count);
  std::vector<double> score(count);
  for (std::size_t row = 0; row < count; ++row) {
    Shadowing nudged = model.shadowing;
    const double value = nudged.*parameters[row].value *= std::exp(nudge);
    const std::vector<Kriged> moved = likelihood.surprises(nudged);
    information[row * count + row] = std::pow(doubt_of_logarithms, -2);
    score[row] = std::log(parameters[row].usual / value) * information[row * count + row];
    for (std::size_t place = 0; place < surprises.size(); ++place) {
      const double deviation_db = std::sqrt(surprises[place].variance_db2);
      const double error = error_db(surprises[place], model.trend) / deviation_db;
      const auto [of_error, of_variance] = slopes[row].emplace_back(
          std::array{(error_db(moved[place], model.trend) / deviation_db - error) / nudge,
                     std::log(moved[place].variance_db2 / surprises[place].variance_db2) / nudge /
                         std::numbers::sqrt2});
      score[row] += of_variance * (error * error - 1) / std::numbers::sqrt2 - of_error * error;
      for (std::size_t column = 0; column <= row; ++column) {
        information[row * count + column] +=
            of_error * slopes[column][place][0] + of_variance * slopes[column][place][1];
      }
    }
  }
  return {score, solve_positive(information, score)};
}

/// Returns about how much log likelihood it gained.
double take_step(const ScoringStep& step, Shadowing& shadowing) {
  const double longest =
      std::abs(std::ranges::max(step.changes, {}, [](double x) { return x * x; }));
  double gain = 0;
  for (std::size_t index = 0; index < step.changes.size(); ++index) {
    double& value = shadowing.*parameters[index].value;
    const double change = std::max(step.changes[index] / std::max(1.0, longest / longest_step),
                                   std::log(parameters[index].least / value));
    value *= std::exp(change);
    gain += change * step.score[index] / 2;
  }
  return gain;
}

void improve(Places& places, GroundModel& model, std::size_t count, int rounds) {
  for (int round = 0; round < rounds; ++round) {
    const Likelihood likelihood(places);
    const std::vector<Kriged> surprises = likelihood.surprises(model.shadowing);
    const Trend earlier = std::exchange(model.trend, likeliest_trend(surprises));
    const double gain =
        take_step(scoring_step(likelihood, surprises, model, count), model.shadowing);
    places.reweigh(model.trend, model.shadowing);
    if (gain < settled_gain &&
        std::abs(model.trend.factors[1] - earlier.factors[1]) < settled_exponent) {
      break;
    }
  }
}

GroundModel likeliest_model(Places& places) {
  GroundModel plain;
  improve(places, plain, parameters_without_sectors, most_rounds);

  Places reweighed = places;
  GroundModel sectored = plain;
  sectored.shadowing.sector_db = sectored.shadowing.local_db /= std::numbers::sqrt2;
  sectored.shadowing.local_m /= 2;
  improve(reweighed, sectored, parameters.size(), rounds_to_try_sectors);
  const Likelihood likelihood(places);
  if (log_likelihood(likelihood, sectored.shadowing) <
      log_likelihood(likelihood, plain.shadowing) + gain_worth_sectors) {
    return plain;
  }
  places = std::move(reweighed);
  improve(places, sectored, parameters.size(), most_rounds);
  return sectored;
}

}  // namespace

// What stands in for a bound depends on the places around it, so a sample weighs its bounds anew.
GroundModel fit_ground(Places& places) {
  if (places.all.size() <= most_places_for_shadowing) {
    return likeliest_model(places);
  }
  Places sample = places;
  sample.all.resize(most_places_for_shadowing);
  GroundModel model = likeliest_model(sample);
  for (int sweep = 0; sweep < sweeps_to_settle; ++sweep) {
    places.reweigh(model.trend, model.shadowing);
  }
  refit_trend(places, model);
  return model;
}

void refit_trend(Places& places, GroundModel& model) {
  for (int round = 0; round < rounds_to_refit; ++round) {
    places.reweigh(model.trend, model.shadowing);
  }
  model.trend = likeliest_trend(Likelihood(places).surprises(model.shadowing));
}

}  // namespace talkaround::survey
