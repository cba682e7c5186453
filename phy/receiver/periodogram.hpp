#pragma once

#include <span>
#include <vector>

#include "phy/modulation/burst_code.hpp"

namespace talkaround::phy {

/// Where the peak of a parabola through three equally spaced values lies, from -1 to 1.
double parabola_peak(double before, double middle, double after);

/// Finds the carrier offset at which received symbols agree best with the known ones.
class Periodogram {
 public:
  struct Peak {
    double cycles_per_symbol;
    /// The share of the known symbols' energy that is explained, from 0 to 1.
    float score;
  };

  Periodogram(std::span<const BurstCode::KnownSymbol> known, double reach_cycles_per_symbol);

  /// `received` has one value for each known symbol.
  Peak find_peak(std::span<const Sample> received);

 private:
  std::size_t known_count_;
  double step_cycles_per_symbol_;
  int steps_each_way_;
  std::vector<Sample> spectrum_;
  std::vector<Sample> turns_by_symbol_;
};

}  // namespace talkaround::phy
