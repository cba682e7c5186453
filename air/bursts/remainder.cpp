#include "air/bursts/remainder.hpp"

namespace talkaround::air {
namespace {

// Beyond these, the curves say nothing, and an interferer counts as so much noise.
constexpr double widest_deviation_hz = 10e3;
constexpr double longest_impulse_s = 20e-6;
constexpr double most_hit_share = 0.1;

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

// Between the medians, since the tails of so few trials would only add their chance.
double added_noise(const Curve<Need>& curve, double where) {
  const double raised_db = curve.at(where).ratio_db(0) - curve.points.front().second.ratio_db(0);
  return db_to_power(std::max(raised_db, 0.0)) - 1;
}

}  // namespace

double remainder_of(const Interferer& interferer, const ReceiverCurves& curves, double from_s,
                    double until_s) {
  const double length_s = until_s - from_s;
  from_s = std::max(from_s, interferer.from_s);
  until_s = std::min(until_s, interferer.until_s);
  const double share = (until_s - from_s) / length_s;
  if (share <= 0) {
    return 0;
  }
  if (interferer.kind == Interference::impulses) {
    const double hit_share = impulse_time_s(interferer, from_s, until_s) / length_s;
    return interferer.impulse_s > longest_impulse_s || hit_share > most_hit_share
               ? hit_share * db_to_power(interferer.over_noise_db)
               : hit_share / measured_impulse_share *
                     added_noise(curves.need(Strain::impulses), interferer.over_noise_db);
  }
  if (interferer.kind == Interference::noise || interferer.kind == Interference::recording ||
      interferer.deviation_hz > widest_deviation_hz || interferer.filtered_power <= 0) {
    return share * interferer.filtered_power;
  }
  return share * added_noise(curves.need(interferer.deviation_hz > 0 ? Strain::fm : Strain::tone),
                             power_to_db(interferer.filtered_power));
}

}  // namespace talkaround::air
