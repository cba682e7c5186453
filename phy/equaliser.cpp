#include "phy/equaliser.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "phy/kernels.hpp"
#include "phy/vectors.hpp"

namespace talkaround::phy {
namespace {

constexpr int decision_rounds = 8;

// Neighbouring taps see nearly the same signal, and without this would grow to cancel each other.
constexpr float ridge = 3e-3f;

constexpr float decision_steepness = 4;

/// Gauss-Jordan in place. A positive definite matrix needs no search for pivots, which makes this
/// many times faster than liquid's.
void invert(std::span<Sample> matrix, int size) {
  for (int pivot = 0; pivot < size; ++pivot) {
    const std::span<Sample> pivot_row = matrix.subspan(pivot * size, size);
    const float scale = 1 / std::exchange(pivot_row[pivot], 1).real();
    for (Sample& value : pivot_row) {
      value *= scale;
    }
    for (int row = 0; row < size; ++row) {
      if (row != pivot) {
        const std::span<Sample> other = matrix.subspan(row * size, size);
        kernels().accumulate(other, pivot_row, -std::exchange(other[pivot], 0));
      }
    }
  }
}

}  // namespace

Equaliser::Equaliser(const BurstCode& code)
    : known_(code.known_symbols().begin(), code.known_symbols().end()),
      symbols_(code.format().symbols()),
      input_(2 * (symbols_ + reach)),
      regressors_(unknowns * symbols_),
      decisions_(symbols_),
      output_(symbols_) {}

std::span<Sample> Equaliser::regressor(int unknown) {
  return std::span(regressors_).subspan(unknown * symbols_, symbols_);
}

std::span<const Sample> Equaliser::equalise() {
  // Each tap has one value at the burst's start and one at its end.
  const float scale = 1 / std::sqrt(energy(input_) + least_energy);
  for (std::size_t k = 0; k < symbols_; ++k) {
    const float late = scale * static_cast<float>(k) / static_cast<float>(symbols_);
    for (int tap = 0; tap <= 2 * reach; ++tap) {
      regressor(2 * tap)[k] = (scale - late) * input_[2 * k + tap];
      regressor(2 * tap + 1)[k] = late * input_[2 * k + tap];
    }
  }

  std::ranges::fill(decisions_, Sample());
  for (const auto& [index, value] : known_) {
    decisions_[index] = 1;
  }
  const Matrix over_known = inverse_correlations(decisions_);
  std::ranges::fill(decisions_, Sample(1));
  const Matrix over_all = inverse_correlations(decisions_);

  std::ranges::fill(decisions_, Sample());
  fit_to_decisions(over_known);
  for (int round = 0; round < decision_rounds; ++round) {
    std::ranges::copy(output_, decisions_.begin());
    kernels().soft_limit(components(std::span(decisions_)), decision_steepness,
                         std::numbers::sqrt2_v<float> / 2);
    fit_to_decisions(over_all);
  }
  return output_;
}

Equaliser::Matrix Equaliser::inverse_correlations(std::span<const Sample> weights) {
  Matrix matrix;
  float trace = least_energy;
  for (int column = 0; column < unknowns; ++column) {
    multiply(regressor(column), weights, output_);
    for (int row = 0; row <= column; ++row) {
      matrix[row * unknowns + column] = correlate(output_, regressor(row));
      matrix[column * unknowns + row] = std::conj(matrix[row * unknowns + column]);
    }
    trace += matrix[column * unknowns + column].real();
  }
  for (int i = 0; i < unknowns; ++i) {
    matrix[i * unknowns + i] += ridge * trace / unknowns;
  }
  invert(matrix, unknowns);
  return matrix;
}

void Equaliser::fit_to_decisions(const Matrix& inverse) {
  for (const auto& [index, value] : known_) {
    decisions_[index] = value;
  }
  std::array<Sample, unknowns> wanted;
  for (int row = 0; row < unknowns; ++row) {
    wanted[row] = correlate(decisions_, regressor(row));
  }
  std::array<Sample, unknowns> taps;
  for (int unknown = 0; unknown < unknowns; ++unknown) {
    taps[unknown] =
        std::inner_product(wanted.begin(), wanted.end(), &inverse[unknown * unknowns], Sample());
  }
  kernels().combine(regressors_, taps, output_);
}

}  // namespace talkaround::phy
