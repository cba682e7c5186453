#pragma once

#include <array>
#include <span>
#include <vector>

#include "phy/modulation/burst_code.hpp"
#include "phy/modulation/constellation.hpp"

namespace talkaround::phy {

/// Gathers copies of one burst that arrive some symbols apart, as those of several relays do. It
/// reaches much further than the Equaliser, and can afford to because its taps hold still.
class Multipath {
 public:
  /// The taps lie half a symbol apart, and reach this many to each side.
  static constexpr int reach = 8;

  explicit Multipath(const BurstCode& code);

  /// Where the caller puts the matched filter's output, two values a symbol, from `reach` values
  /// before the first symbol.
  std::span<Sample> input() { return input_; }

  /// Trains on the known symbols, and then on its own soft decisions. Nothing if no set of paths
  /// explains the burst.
  std::span<const Sample> gather();

 private:
  static constexpr int taps = 2 * reach + 1;
  using Matrix = std::array<Sample, taps * taps>;

  /// What this tap sees at each symbol.
  std::span<const Sample> seen_by(int tap) const;
  void split_input();
  Matrix inverse_over_known();
  Matrix inverse_over_all() const;
  /// Returns the energy of the output that agrees with the decisions.
  float fit_to_decisions(const Matrix& inverse);
  void follow_carrier();

  std::vector<BurstCode::KnownSymbol> known_;
  Slicer slicer_;
  std::size_t symbols_;
  std::vector<Sample> input_;
  /// The input's even values, and its odd ones.
  std::array<std::vector<Sample>, 2> phases_;
  std::vector<Sample> at_known_;
  std::vector<Sample> decisions_;
  std::vector<Sample> output_;
};

}  // namespace talkaround::phy
