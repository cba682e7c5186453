#pragma once

#include "air/propagation.hpp"
#include "survey/survey_row.hpp"

namespace talkaround::bench {

/// Emulated ground around a site, whose true margins are known.
class KnownGround {
 public:
  static constexpr LocalFrame frame{{36.59, -84.25}};
  static constexpr double frequency_hz = 450e6;

  /// `margin_at_100_m_db` is before shadowing and obstacles.
  KnownGround(const air::PropagationSettings& settings, double margin_at_100_m_db,
              std::uint64_t seed);

  double margin_db(Position a, Position b = {}) const;

  /// The file of a radio that logged a beacon at each of these places.
  std::string survey_csv(const std::vector<Position>& places, bool has_fading = false) const;

  /// The share of the targets that reach the site, directly or through the relays.
  double covered_percent(const std::vector<Position>& targets, std::vector<Position> relays) const;

 private:
  air::Propagation propagation_;
  double budget_db_;
  Random random_;
};

/// Back and forth over a square around the site, along rows that run east and west.
std::vector<Position> lawnmower(double side_m, int rows, int count);

/// Scattered over a square.
std::vector<Position> scattered(Position middle, double side_m, int count);

/// That square, as `--area` takes it.
std::string area_option(Position middle, double side_m);

/// From the text of `relays.json`.
std::vector<Position> relays_in(const std::string& plan);

}  // namespace talkaround::bench
