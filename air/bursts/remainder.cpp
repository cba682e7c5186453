#include "air/bursts/remainder.hpp"

#include <algorithm>

namespace talkaround::air {
namespace {

// Beyond these, the curves say nothing, and an interferer counts as so much noise.
constexpr double longest_impulse_s = 20e-6;
constexpr double most_hit_share = 0.1;
// Even on the channel, it would cost under 0.2 dB.
constexpr double least_neighbour_power = 0.04;
constexpr double silent_level_db = -60;
constexpr double level_step_db = 6;
constexpr double glance_step_db = 24;
constexpr double harmless_rise_db = 0.25;
// Later or earlier than this, only the ramps touch.
constexpr double furthest_lateness = 0.97;

/// How much of a span the impulses hit.
double impulse_time_s(const Interferer& impulses, double from_s, double until_s) {
  double hit_s = 0;
  for (auto stretch = static_cast<std::int64_t>(from_s / impulses.impulse_s);; ++stretch) {
    const double start_s = static_cast<double>(stretch) * impulses.impulse_s;
    if (start_s >= until_s) {
      return hit_s;
    }
    if (impulses.has_impulse_at(start_s + impulses.impulse_s / 2)) {
      hit_s += std::min(until_s, start_s + impulses.impulse_s) - std::max(from_s, start_s);
    }
  }
}

double noise_that_raises_by(double raised_db) { return db_to_power(std::max(raised_db, 0.0)) - 1; }

// Between the medians, since the tails of so few trials would only add their chance.

double remainder_of_impulses(const Interferer& impulses, double hit_share,
                             const ReceiverCurves& curves) {
  const Curve<Need>& curve = curves.need(Strain::impulses);
  return impulses.impulse_s > longest_impulse_s || hit_share > most_hit_share
             ? hit_share * db_to_power(impulses.over_noise_db)
             : hit_share / measured_impulse_share *
                   noise_that_raises_by(curve.at(impulses.over_noise_db).ratio_db(0) -
                                        curve.points.front().second.ratio_db(0));
}

double remainder_of_carriers(std::span<const Interferer> carriers, Responses& responses,
                             const Listening& listening) {
  const auto& [length_s, by_place] = responses.rises_beside(carriers, listening.carrier_hz);
  const std::vector<float>& rises_db = by_place.at(static_cast<std::size_t>(listening.own));
  const double since_s =
      listening.from_s - std::ranges::max(carriers, {}, &Interferer::from_s).from_s;
  const auto step = static_cast<std::size_t>(
      std::lround(std::max(since_s, 0.0) / length_s * static_cast<double>(rises_db.size())));
  return db_to_power(rises_db[step % rises_db.size()]) - 1;
}

}  // namespace

double remainder_of(std::span<const Interferer> interferers, const Listening& listening,
                    const ReceiverCurves& curves, Responses& responses) {
  const double from_s = listening.from_s;
  const double until_s = listening.until_s;
  const double length_s = until_s - from_s;
  double power = 0;
  std::vector<Interferer> carriers;
  double carriers_share = 0;
  for (const Interferer& interferer : interferers) {
    const double first_s = std::max(from_s, interferer.from_s);
    const double last_s = std::min(until_s, interferer.until_s);
    const double share = (last_s - first_s) / length_s;
    if (share <= 0) {
      continue;
    }
    if (interferer.kind == Interference::impulses) {
      power += remainder_of_impulses(
          interferer, impulse_time_s(interferer, first_s, last_s) / length_s, curves);
    } else if (interferer.kind == Interference::noise) {
      power += share * db_to_power(interferer.over_noise_db);
    } else if (Interferer heard = interferer.heard_when_tuned(listening.tuning_hz);
               std::isfinite(heard.over_noise_db)) {
      carriers.push_back(std::move(heard));
      carriers_share = std::max(carriers_share, share);
    }
  }
  return carriers.empty()
             ? power
             : power + carriers_share * remainder_of_carriers(carriers, responses, listening);
}

double remainder_of(Neighbour neighbour, double power, Responses& responses, double misfortune) {
  if (power < least_neighbour_power || std::abs(neighbour.lateness) > furthest_lateness ||
      std::abs(static_cast<double>(neighbour.offset_hz)) > furthest_neighbour_hz) {
    return 0;
  }
  const double steps =
      std::clamp(std::round(neighbour.lateness / Neighbour::lateness_step), -2.0, 2.0);
  neighbour.lateness = rounded(steps * Neighbour::lateness_step, 1);
  const Need& clean = responses.need_beside({.offset_hz = 1}, silent_level_db);
  const auto rise_db = [&](double level_db, double luck) {
    return responses.need_beside(neighbour, level_db).ratio_db(luck) - clean.ratio_db(luck);
  };
  // Most neighbours do no harm, which one look at a higher level shows for all under it.
  const double level_db = power_to_db(power);
  if (rise_db(glance_step_db * std::ceil(level_db / glance_step_db), 1) < harmless_rise_db) {
    return 0;
  }
  const double below_db = level_step_db * std::floor(level_db / level_step_db);
  return noise_that_raises_by(std::lerp(rise_db(below_db, misfortune),
                                        rise_db(below_db + level_step_db, misfortune),
                                        (level_db - below_db) / level_step_db));
}

}  // namespace talkaround::air
