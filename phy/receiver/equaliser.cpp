#include "phy/receiver/equaliser.hpp"

#include <algorithm>

#include "phy/hermitian.hpp"
#include "phy/kernels.hpp"
#include "phy/vectors.hpp"

namespace talkaround::phy {
namespace {

constexpr int decision_rounds = 8;
// Decisions that are this far from explaining enough hardly ever catch up.
constexpr float most_share_gained_a_round = 0.01f;

// Neighbouring taps see nearly the same signal, and without this would grow to cancel each other.
constexpr float ridge = 3e-3f;

// That its decisions assume, with QPSK.
constexpr float decision_noise_power = std::numbers::sqrt2_v<float> / 4;

}  // namespace

Equaliser::Equaliser(const BurstCode& code)
    : known_(code.known_symbols().begin(), code.known_symbols().end()),
      slicer_(code.format()),
      symbols_(code.format().symbols()),
      input_(2 * (symbols_ + reach)),
      alternate_input_(symbols_ + reach),
      regressors_(unknowns * symbols_),
      known_regressors_(unknowns * known_.size()),
      decisions_(symbols_),
      output_(symbols_) {
  for (std::size_t k = 0; k < symbols_; ++k) {
    const float late = static_cast<float>(k) / static_cast<float>(symbols_);
    early_weights_.insert(early_weights_.end(), 2, 1 - late);
    late_weights_.insert(late_weights_.end(), 2, late);
  }
}

// Each tap has one value at the burst's start and one at its end.
void Equaliser::fill_regressors() {
  const float scale = 1 / std::sqrt(energy(input_) + least_energy);
  for (int parity = 0; parity < 2; ++parity) {
    for (std::size_t k = 0; k < alternate_input_.size(); ++k) {
      alternate_input_[k] = scale * input_[2 * k + parity];
    }
    for (int tap = parity; tap <= 2 * reach; tap += 2) {
      const auto seen = components(std::span(alternate_input_).subspan(tap / 2, symbols_));
      multiply(seen, early_weights_, components(row_of(std::span(regressors_), 2 * tap)));
      multiply(seen, late_weights_, components(row_of(std::span(regressors_), 2 * tap + 1)));
    }
  }
  auto known_regressor = known_regressors_.begin();
  for (int unknown = 0; unknown < unknowns; ++unknown) {
    for (const auto& known : known_) {
      *known_regressor++ = regressors_[unknown * symbols_ + known.index];
    }
  }
}

std::span<const Sample> Equaliser::equalise(float least_share) {
  fill_regressors();
  const Matrix over_known = inverse_correlations(known_regressors_);
  const Matrix over_all = inverse_correlations(regressors_);

  std::ranges::fill(decisions_, Sample());
  fit_to_decisions(over_known);
  for (int rounds_left = decision_rounds - 1; rounds_left >= 0; --rounds_left) {
    std::ranges::copy(output_, decisions_.begin());
    slicer_.assume_equalised(output_);
    slicer_.soften(decisions_, decision_noise_power * slicer_.spacing());
    fit_to_decisions(over_all);
    const float share = energy(output_) / static_cast<float>(symbols_);
    if (share + most_share_gained_a_round * static_cast<float>(rounds_left) < least_share) {
      return {};
    }
  }
  return output_;
}

Equaliser::Matrix Equaliser::inverse_correlations(std::span<const Sample> rows) {
  Matrix matrix;
  for (int column = 0; column < unknowns; ++column) {
    for (int row = 0; row <= column; ++row) {
      // One tap's start with another's end is weighted just as its end with the other's start.
      const bool is_known = row % 2 == 0 && column % 2 == 1 && row + 1 < column;
      matrix[row * unknowns + column] = is_known
                                            ? matrix[(row + 1) * unknowns + column - 1]
                                            : correlate(row_of(rows, row), row_of(rows, column));
    }
  }
  invert_correlations(matrix, unknowns, ridge);
  return matrix;
}

void Equaliser::fit_to_decisions(const Matrix& inverse) {
  for (const auto& [index, value] : known_) {
    decisions_[index] = value;
  }
  std::array<Sample, unknowns> wanted;
  for (int row = 0; row < unknowns; ++row) {
    wanted[row] = correlate(decisions_, row_of(std::span(regressors_), row));
  }
  std::array<Sample, unknowns> taps;
  kernels().combine(inverse, wanted, taps);
  kernels().combine(regressors_, taps, output_);
}

}  // namespace talkaround::phy
