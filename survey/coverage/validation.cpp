#include "survey/coverage/validation.hpp"

#include <algorithm>
#include <map>

#include "survey/coverage/patch_tree.hpp"

namespace talkaround::survey {
namespace {

constexpr int folds = 10;
constexpr double share_within_sigma = 0.6827;
// Fewer blocks than this say too little of the errors at one level of margin.
constexpr int blocks_a_factor = 100;
constexpr int most_factors = 5;
constexpr std::size_t most_places_for_line = 2000;

/// Each place's block, by numbers in the places' random order.
std::vector<int> blocks_of(const Places& places, double block_m) {
  std::map<std::pair<double, double>, int> numbers;
  std::vector<int> blocks;
  for (const Place& place : places.all) {
    const auto [x_m, y_m] = place.patch.centre;
    const std::pair corner(std::floor(x_m / block_m), std::floor(y_m / block_m));
    blocks.push_back(numbers.try_emplace(corner, static_cast<int>(numbers.size())).first->second);
  }
  return blocks;
}

double range_of(const Place& place) {
  return std::max(distance_m({}, place.patch.centre), nearest_range_m);
}

/// A missed beacon counts where it was predicted to be heard, with the least error that it can
/// have.
struct SquaredErrors {
  double sum_db2 = 0;
  double count = 0;

  void add(const Place& place, double predicted_db, double floor_db) {
    for (const double margin_db : place.heard_db) {
      sum_db2 += std::pow(margin_db - predicted_db, 2);
      ++count;
    }
    if (predicted_db > floor_db) {
      sum_db2 += place.missed * std::pow(predicted_db - floor_db, 2);
      count += place.missed;
    }
  }

  std::optional<double> rms_db() const {
    return count > 0 ? std::optional(std::sqrt(sum_db2 / count)) : std::nullopt;
  }
};

struct Trial {
  double predicted_db;
  double error_in_sigmas;
};

/// Only where a bound would be well outside one sigma, and so needs no value.
void add_trials(const Place& place, Estimate predicted, const Places& places,
                std::vector<Trial>& trials) {
  constexpr double clearance = 1.5;
  // A long stop is one try of the model, and not thousands.
  constexpr std::size_t most_a_place = 30;
  const double sigma_db = std::sqrt(predicted.variance_db2);
  const double above_floor = (predicted.mean_db - places.floor_db) / sigma_db;
  const double below_ceiling = (reads_low_above_db - predicted.mean_db) / sigma_db;
  if ((places.has_missed && above_floor < clearance) ||
      (places.has_too_strong && below_ceiling < clearance)) {
    return;
  }
  std::vector<double> errors(place.missed, above_floor);
  errors.insert(errors.end(), place.too_strong, below_ceiling);
  for (const double margin_db : place.heard_db) {
    errors.push_back(std::abs(margin_db - predicted.mean_db) / sigma_db);
  }
  for (std::size_t index = 0; index < errors.size(); index += 1 + errors.size() / most_a_place) {
    trials.push_back({predicted.mean_db, errors[index]});
  }
}

std::vector<std::array<double, 2>> sigma_factors_of(std::vector<Trial> trials, double blocks) {
  if (trials.empty()) {
    return {{0, 1}};
  }
  std::ranges::sort(trials, {}, &Trial::predicted_db);
  const std::size_t count = std::clamp(static_cast<int>(blocks) / blocks_a_factor, 1, most_factors);
  // With a handful of blocks, the model's own deviation is the better guess.
  const double trust = blocks / (blocks + 10.0 * static_cast<double>(count));
  std::vector<std::array<double, 2>> factors;
  for (std::size_t index = 0; index < count; ++index) {
    const auto part =
        std::span(trials).subspan(index * trials.size() / count, trials.size() / count);
    const double middle_db = part[part.size() / 2].predicted_db;
    std::ranges::sort(part, {}, &Trial::error_in_sigmas);
    const double factor =
        part[static_cast<std::size_t>(share_within_sigma * static_cast<double>(part.size()))]
            .error_in_sigmas;
    factors.push_back({middle_db, std::pow(std::max(factor, 0.1), trust)});
  }
  return factors;
}

}  // namespace

std::optional<PathLossFit> line_through(const Places& places) {
  std::vector<Reading> margins;
  std::vector<double> distances_m;
  for (const Place& place :
       std::span(places.all).first(std::min(places.all.size(), most_places_for_line))) {
    if (place.too_strong == 0) {
      const bool is_missed = place.missed > std::ssize(place.heard_db);
      margins.push_back({is_missed ? places.floor_db : place.patch.margin_db, is_missed});
      distances_m.push_back(range_of(place));
    }
  }
  return fit_path_loss(margins, distances_m);
}

double Validation::sigma_factor_at(double margin_db) const {
  const auto above =
      std::ranges::find_if(sigma_factors, [&](const auto& each) { return each[0] > margin_db; });
  if (above == sigma_factors.begin() || above == sigma_factors.end()) {
    return (above == sigma_factors.begin() ? sigma_factors.front() : sigma_factors.back())[1];
  }
  const auto [from_db, from] = above[-1];
  const auto [to_db, to] = above[0];
  return std::lerp(from, to, (margin_db - from_db) / (to_db - from_db));
}

Validation validate(const Places& places, const GroundModel& model, double block_m) {
  std::vector<int> blocks = blocks_of(places, block_m);
  while (std::ranges::max(blocks) + 1 < folds && block_m > places.side_m) {
    blocks = blocks_of(places, block_m /= 2);
  }
  const double fading_db2 = std::pow(places.fading_db(model.shadowing), 2);
  SquaredErrors of_model;
  SquaredErrors of_line;
  std::vector<Trial> trials;
  double places_tried = 0;
  for (int fold = 0; fold < folds; ++fold) {
    Places rest = places;
    rest.all.clear();
    std::vector<const Place*> held_out;
    for (std::size_t index = 0; index < blocks.size(); ++index) {
      if (blocks[index] % folds == fold) {
        held_out.push_back(&places.all[index]);
      } else {
        rest.all.push_back(places.all[index]);
      }
    }
    GroundModel refitted = model;
    refit_trend(rest, refitted);
    const PatchTree tree(rest.patches());
    const std::optional<PathLossFit> line = line_through(rest);
    for (const Place* place : held_out) {
      const Patch point = Patch::at(place->patch.centre, -place->patch.terms.back());
      const Estimate predicted =
          krige(point, tree.seen_from(point.centre, patches_for_prediction), model.shadowing)
              .with(refitted.trend);
      of_model.add(*place, predicted.mean_db, places.floor_db);
      if (line) {
        of_line.add(*place, line->margin_db(range_of(*place)), places.floor_db);
      }
      const std::size_t before = trials.size();
      add_trials(*place, {predicted.mean_db, predicted.variance_db2 + fading_db2}, places, trials);
      places_tried += trials.size() > before ? 1 : 0;
    }
  }
  const int block_count = std::ranges::max(blocks) + 1;
  return {block_m, block_count, of_model.rms_db().value(), of_line.rms_db(),
          sigma_factors_of(std::move(trials),
                           block_count * places_tried / static_cast<double>(blocks.size()))};
}

}  // namespace talkaround::survey
