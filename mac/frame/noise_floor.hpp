#pragma once

#include <algorithm>
#include <array>

namespace talkaround::mac {

/// Tells a chance collision in a signalling slot from a poor link. A burst that survived one shows
/// a low margin, which speech from the same sender would not have.
class NoiseFloor {
 public:
  /// Takes the noise plus interference under one burst, and returns how much of that was passing.
  double excess_db(double noise_db) {
    recent_db_.at(bursts_++ % recent_db_.size()) = noise_db;
    std::array sorted = recent_db_;
    const std::size_t count = std::min(bursts_, sorted.size());
    double* const quartile = sorted.data() + count / 4;
    std::nth_element(sorted.data(), quartile, sorted.data() + count);
    const double excess = noise_db - *quartile;
    return excess > least_excess_db ? excess : 0;
  }

 private:
  static constexpr std::size_t remembered_bursts = 12;
  static constexpr double least_excess_db = 2;

  std::array<double, remembered_bursts> recent_db_{};
  std::size_t bursts_ = 0;
};

}  // namespace talkaround::mac
