#pragma once

#include "core/random.hpp"
#include "floor/events.hpp"

namespace talkaround::floor {

/// Counts one floor's spurts, from a random start so that a restart does not repeat the last.
class SpurtNumbers {
 public:
  explicit SpurtNumbers(Random& random) : next_(random.integer(0, count - 1)) {}

  int next() const { return next_; }

  int take(const Intent& intent) {
    const int number = next_ == intent.last_spurt_number ? (next_ + 1) % count : next_;
    next_ = (number + 1) % count;
    return number;
  }

 private:
  static constexpr int count = 1 << mac::spurt_number_bits;

  int next_;
};

}  // namespace talkaround::floor
