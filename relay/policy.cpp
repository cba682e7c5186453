#include "relay/policy.hpp"

#include <algorithm>

namespace talkaround::relay {

std::optional<Path> Policy::best_of(std::span<const Path> paths) {
  if (paths.empty()) {
    return std::nullopt;
  }
  return std::ranges::min(paths, std::bind_front(&Policy::is_better, this));
}

}  // namespace talkaround::relay
