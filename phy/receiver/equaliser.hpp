#pragma once

#include <array>
#include <span>
#include <vector>

#include "phy/modulation/burst_code.hpp"
#include "phy/modulation/constellation.hpp"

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

  /// Trains on the known symbols, then on its own soft decisions, and returns the symbols. Gives
  /// up and returns none if they will explain less than `least_share` of the decisions' energy.
  std::span<const Sample> equalise(float least_share);

 private:
  static constexpr int unknowns = 2 * (2 * reach + 1);
  using Matrix = std::array<Sample, unknowns * unknowns>;

  template <typename Value>
  static std::span<Value> row_of(std::span<Value> rows, int unknown) {
    return rows.subspan(unknown * (rows.size() / unknowns), rows.size() / unknowns);
  }

  void fill_regressors();
  /// `rows` has one row for each unknown. The result is stored column by column.
  static Matrix inverse_correlations(std::span<const Sample> rows);
  void fit_to_decisions(const Matrix& inverse);

  std::vector<BurstCode::KnownSymbol> known_;
  Slicer slicer_;
  std::size_t symbols_;
  std::vector<Sample> input_;
  std::vector<Sample> alternate_input_;
  std::vector<float> early_weights_;  // for each component of a symbol
  std::vector<float> late_weights_;
  std::vector<Sample> regressors_;
  std::vector<Sample> known_regressors_;
  std::vector<Sample> decisions_;
  std::vector<Sample> output_;
};

}  // namespace talkaround::phy
