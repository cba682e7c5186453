#pragma once

#include <array>
#include <span>
#include <vector>

#include "phy/modulation/burst_code.hpp"
#include "phy/modulation/constellation.hpp"

namespace talkaround::phy {

/// The whitener's notches smear each symbol over its neighbours. This takes the smear off again, by
/// soft decisions on those neighbours.
class NotchFiller {
 public:
  /// The share of the smear's power that is left in a burst that only just decodes.
  static constexpr double smear_left = 0.8;

  NotchFiller(const BurstCode& code, int samples_per_symbol);

  /// `response` is the whitener's over the whole band, on any scale, and the burst lies
  /// `cycles_per_sample` from its centre.
  void assume_notches(std::span<const Sample> response, double cycles_per_sample);

  /// What the notches have taken from the received symbols.
  std::span<const Sample> missing_from(std::span<const Sample> received,
                                       std::span<const Sample> gain);

 private:
  static constexpr int reach_symbols = 40;

  std::vector<BurstCode::KnownSymbol> known_;
  Slicer slicer_;
  int samples_per_symbol_;
  /// What a symbol adds to each of those after it, over what it keeps. Those before it get the
  /// conjugates.
  std::array<Sample, reach_symbols> smear_{};
  std::vector<Sample> smeared_;
  std::vector<Sample> padded_guesses_;
  std::vector<Sample> output_;
};

}  // namespace talkaround::phy
