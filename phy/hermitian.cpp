#include "phy/hermitian.hpp"

#include <utility>

#include "phy/kernels.hpp"

namespace talkaround::phy {

// Gauss-Jordan. A positive definite matrix needs no search for pivots, which makes this many times
// faster than liquid's.
void invert_correlations(std::span<Sample> matrix, int size, float ridge_share) {
  float trace = least_energy;
  for (int column = 0; column < size; ++column) {
    for (int row = 0; row <= column; ++row) {
      matrix[column * size + row] = std::conj(matrix[row * size + column]);
    }
    trace += matrix[column * size + column].real();
  }
  for (int i = 0; i < size; ++i) {
    matrix[i * size + i] += ridge_share * trace / static_cast<float>(size);
  }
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

}  // namespace talkaround::phy
