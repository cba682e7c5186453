#pragma once

#include <algorithm>
#include <array>

namespace talkaround::relay {

/// The last few values of something that jumps about in a fade.
template <typename Value, std::size_t Count>
class Latest {
 public:
  void add(Value value) { values_.at(added_++ % Count) = value; }
  bool is_empty() const { return added_ == 0; }

  Value least() const {
    return *std::min_element(values_.begin(), values_.begin() + std::min(added_, Count));
  }

  /// Of an even number of values, the higher of the middle two.
  Value median() const {
    std::array<Value, Count> sorted = values_;
    const auto end = sorted.begin() + std::min(added_, Count);
    const auto middle = sorted.begin() + (end - sorted.begin()) / 2;
    std::nth_element(sorted.begin(), middle, end);
    return *middle;
  }

 private:
  std::array<Value, Count> values_{};
  std::size_t added_ = 0;
};

}  // namespace talkaround::relay
