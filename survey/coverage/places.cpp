#include "survey/coverage/places.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "core/random.hpp"
#include "survey/coverage/patch_tree.hpp"

namespace talkaround::survey {
namespace {

using Readings = std::vector<const WalkReading*>;

constexpr double smallest_place_m = 4;
constexpr std::size_t most_places = 12'000;
constexpr std::size_t patches_for_bounds = 32;
constexpr double least_scatter_db = 0.3;
// With fewer repeats than this, fading cannot be told from shadowing.
constexpr double least_repeats = 30;
// Bursts are also lost to collisions and interference, however strong they are.
constexpr double stray_loss = 0.003;
// All places move at once, and would overshoot with whole steps.
constexpr double step_share = 0.6;

std::vector<Readings> squares_of(const Walk& walk, double side_m) {
  std::map<std::pair<std::int64_t, std::int64_t>, Readings> squares;
  for (const WalkReading& reading : walk.readings) {
    const auto [x_m, y_m] = reading.position;
    squares[{std::llround(x_m / side_m), std::llround(y_m / side_m)}].push_back(&reading);
  }
  std::vector<Readings> listed;
  listed.reserve(squares.size());
  for (auto& [corner, readings] : squares) {
    listed.push_back(std::move(readings));
  }
  return listed;
}

double mean_of(const std::vector<double>& values) {
  return std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
}

Place place_of(const Readings& readings, const std::function<double(Position)>& terrain_loss_db) {
  Place place;
  std::optional<Patch> ground;
  for (const WalkReading* reading : readings) {
    const Patch point = Patch::at(reading->position, 0);
    ground = ground ? Patch::merged(*ground, point) : point;
    if (reading->kind == WalkReading::Kind::heard) {
      place.heard_db.push_back(reading->margin_db);
    } else {
      ++(reading->kind == WalkReading::Kind::missed ? place.missed : place.too_strong);
    }
  }
  const Position centre = ground.value().centre;
  place.patch = Patch::at(centre, terrain_loss_db(centre), ground->spread_m2);
  return place;
}

/// Near the floor, the deepest fades are not among the beacons that were heard. So places there
/// count only if there are too few others.
double scatter_within(const Places& places) {
  for (const double clearance_db : {15.0, 8.0, -widest_margin_db}) {
    double squares_db2 = 0;
    double repeats = 0;
    for (const Place& place : places.all) {
      if (place.heard_db.size() > 1 && place.too_strong == 0 &&
          (!places.has_missed || mean_of(place.heard_db) > places.floor_db + clearance_db)) {
        const double mean_db = mean_of(place.heard_db);
        // A long stop says little of the fading on the move.
        const auto count = static_cast<double>(place.heard_db.size());
        const double weight = std::min(1.0, least_repeats / count);
        for (const double margin_db : place.heard_db) {
          squares_db2 += weight * std::pow(margin_db - mean_db, 2);
        }
        repeats += weight * (count - 1);
      }
    }
    if (repeats >= least_repeats) {
      return std::max(std::sqrt(squares_db2 / repeats), least_scatter_db);
    }
  }
  return least_scatter_db;
}

/// The estimate from both. A negative share takes `other` out again.
Estimate combined(Estimate one, double share_of_one, Estimate other, double share_of_other) {
  const double of_one = share_of_one / one.variance_db2;
  const double of_other = share_of_other / other.variance_db2;
  return {(of_one * one.mean_db + of_other * other.mean_db) / (of_one + of_other),
          1 / (of_one + of_other)};
}

/// The place's margin, given what the others say of it and all its own readings.
Estimate with_own_readings(Estimate others, const Place& place, const Places& places) {
  const double scatter_db2 = places.scatter_db * places.scatter_db;
  const Estimate heard = place.heard_db.empty()
                             ? others
                             : combined(others, 1, {mean_of(place.heard_db), scatter_db2},
                                        static_cast<double>(place.heard_db.size()));
  const auto log_chance_beyond = [&](double by_db) {
    return std::log(stray_loss + normal_share_below(by_db / places.scatter_db));
  };
  constexpr int steps = 81;
  constexpr double reach = 6;
  const auto z_at = [](int step) { return reach * (2.0 * step / (steps - 1) - 1); };
  const double deviation_db = std::sqrt(heard.variance_db2);
  std::array<double, steps> log_chances{};
  for (int step = 0; step < steps; ++step) {
    const double margin_db = heard.mean_db + z_at(step) * deviation_db;
    log_chances[step] = -z_at(step) * z_at(step) / 2 +
                        place.missed * log_chance_beyond(places.floor_db - margin_db) +
                        place.too_strong * log_chance_beyond(margin_db - reads_low_above_db);
  }
  const double peak = std::ranges::max(log_chances);
  std::array<double, 3> moments{};
  for (int step = 0; step < steps; ++step) {
    const double chance = std::exp(log_chances[step] - peak);
    moments = {moments[0] + chance, moments[1] + chance * z_at(step),
               moments[2] + chance * z_at(step) * z_at(step)};
  }
  const double shift = moments[1] / moments[0];
  // Doubt whether a loss was a stray one can widen the estimate, which no reading could do.
  const double widest = 1 - std::clamp(shift * shift / 4, 1e-4, 0.5);
  const double narrowing = std::clamp(moments[2] / moments[0] - shift * shift, 0.01, widest);
  return {heard.mean_db + shift * deviation_db, heard.variance_db2 * narrowing};
}

/// Until `reweigh` has run, a bound stands for a vague reading a little beyond it.
Estimate first_reading(const Place& place, const Places& places) {
  constexpr double beyond_db = 5;
  constexpr double vague_db2 = 200;
  if (!place.heard_db.empty()) {
    return {mean_of(place.heard_db),
            places.scatter_db * places.scatter_db / static_cast<double>(place.heard_db.size())};
  }
  return {place.missed > place.too_strong ? places.floor_db - beyond_db
                                          : reads_low_above_db + beyond_db,
          vague_db2};
}

}  // namespace

std::vector<Patch> Places::patches() const {
  std::vector<Patch> patches(all.size());
  std::ranges::transform(all, patches.begin(), &Place::patch);
  return patches;
}

double Places::fading_db(const Shadowing& shadowing) const {
  double within_db2 = 0;
  double repeats = 0;
  for (const Place& place : all) {
    if (place.heard_db.size() > 1) {
      const double count = std::min(static_cast<double>(place.heard_db.size()), least_repeats);
      within_db2 +=
          count * (std::pow(shadowing.total_db(), 2) - shadowing.variance_db2(place.patch));
      repeats += count - 1;
    }
  }
  return std::sqrt(std::max(scatter_db * scatter_db - within_db2 / std::max(repeats, 1.0),
                            least_scatter_db * least_scatter_db));
}

void Places::reweigh(const Trend& trend, const Shadowing& shadowing) {
  const double fading_db2 = std::pow(fading_db(shadowing), 2);
  for (Place& place : all) {
    if (!place.has_bounds()) {
      place.patch.set_reading(
          {place.patch.margin_db, fading_db2 / static_cast<double>(place.heard_db.size())});
    }
  }
  const PatchTree tree(patches());
  for (std::size_t index = 0; index < all.size(); ++index) {
    if (Patch& patch = all[index].patch; all[index].has_bounds()) {
      const Estimate others =
          krige(patch, tree.seen_from(patch.centre, patches_for_bounds, index), shadowing)
              .with(trend);
      const Estimate own = combined(with_own_readings(others, all[index], *this), 1, others, -1);
      patch.set_reading(
          combined(own, step_share, {patch.margin_db, patch.noise_db2}, 1 - step_share));
    }
  }
}

Places pool(const Walk& walk, const std::function<double(Position)>& terrain_loss_db) {
  Places places{.side_m = smallest_place_m, .floor_db = walk.floor_db};
  std::vector<Readings> squares = squares_of(walk, places.side_m);
  while (squares.size() > most_places) {
    squares = squares_of(walk, places.side_m *= 1.25);
  }
  Random random(1);
  for (const Readings& square : squares) {
    places.all.push_back(place_of(square, terrain_loss_db));
    std::swap(places.all.back(),
              places.all[random.integer(0, static_cast<int>(places.all.size()) - 1)]);
  }
  places.has_missed = std::ranges::any_of(places.all, &Place::missed);
  places.has_too_strong = std::ranges::any_of(places.all, &Place::too_strong);
  places.scatter_db = scatter_within(places);
  for (Place& place : places.all) {
    place.patch.set_reading(first_reading(place, places));
  }
  return places;
}

}  // namespace talkaround::survey
