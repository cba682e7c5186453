#pragma once

#include <algorithm>
#include <vector>

namespace talkaround {

/// Of an even number of values, the higher of the middle two. Throws if there are none.
template <typename Range>
auto median(const Range& values) {
  std::vector sorted(values.begin(), values.end());
  std::ranges::sort(sorted);
  return sorted.at(sorted.size() / 2);
}

}  // namespace talkaround
