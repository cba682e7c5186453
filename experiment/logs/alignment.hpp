#pragma once

#include "experiment/logs/stint.hpp"

namespace talkaround::experiment {

/// Turns one stint's times into the time that all share.
struct ClockFit {
  enum class Basis { reference, bursts, wall_clock, guess };

  struct Knot {
    double time_s;
    double offset_s;
  };

  Basis basis = Basis::reference;
  /// In order of time, and never none. The offset runs straight between them, and so follows drift.
  std::vector<Knot> knots;
  /// How many bursts it shares with the stints that were aligned before it.
  std::size_t bursts = 0;
  /// Of those, 95% fit this well.
  double error_s = 0;

  double common_s(double time_s) const;
};

inline constexpr std::array<Named<ClockFit::Basis>, 4> clock_basis_names{
    {{"reference", ClockFit::Basis::reference},
     {"bursts", ClockFit::Basis::bursts},
     {"wall-clock", ClockFit::Basis::wall_clock},
     {"guess", ClockFit::Basis::guess}}};

/// One for each stint, of which those of a file are in a row. A burst begins at the same moment for
/// all who sent or heard it, but for 3 us a kilometre. The earliest stint begins at 0.
std::vector<ClockFit> align_clocks(const std::vector<Stint>& stints);

}  // namespace talkaround::experiment
