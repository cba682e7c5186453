#pragma once

#include <algorithm>
#include <array>
#include <deque>

namespace talkaround::mac {

/// Tells a chance collision in a signalling slot from a poor link. A burst that survived one shows
/// a low margin, which speech from the same sender would not have.
class NoiseFloor {
 public:
  /// Takes the noise plus interference under one burst, and returns how much of that was passing.
  double excess_db(double noise_db) {
    recent_db_.push_back(noise_db);
    if (recent_db_.size() > remembered_bursts) {
      recent_db_.pop_front();
    }
    std::array<double, remembered_bursts> sorted{};
    double* const end = std::ranges::copy(recent_db_, sorted.data()).out;
    double* const quartile = sorted.data() + std::ssize(recent_db_) / 4;
    std::nth_element(sorted.data(), quartile, end);
    const double excess = noise_db - *quartile;
    return excess > least_excess_db ? excess : 0;
  }

 private:
  static constexpr std::size_t remembered_bursts = 12;
  static constexpr double least_excess_db = 2;

  std::deque<double> recent_db_;
};

}  // namespace talkaround::mac
