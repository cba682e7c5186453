#pragma once

#include <array>
#include <span>
#include <vector>

#include "phy/burst_code.hpp"

namespace talkaround::phy {

/// Undoes echoes. They are too short to matter until the main path fades, and then they are all
/// that is left. Its taps lie half a symbol apart and each changes steadily through the burst.
class Equaliser {
 public:
  /// The taps reach this many half symbols to each side.
  static constexpr int reach = 3;

  explicit Equaliser(const BurstCode& code);

  /// Where the caller puts the matched filter's output, two values a symbol, from `reach` values
  /// before the first symbol.
  std::span<Sample> input() { return input_; }

  /// Trains on the known symbols, then on its own soft decisions, and returns the symbols.
  std::span<const Sample> equalise();

 private:
  static constexpr int unknowns = 2 * (2 * reach + 1);
  using Matrix = std::array<Sample, unknowns * unknowns>;

  std::span<Sample> regressor(int unknown);
  Matrix inverse_correlations(std::span<const Sample> weights);
  void fit_to_decisions(const Matrix& inverse);

  std::vector<BurstCode::KnownSymbol> known_;
  std::size_t symbols_;
  std::vector<Sample> input_;
  std::vector<Sample> regressors_;
  std::vector<Sample> decisions_;
  std::vector<Sample> output_;
};

}  // namespace talkaround::phy
