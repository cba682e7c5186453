#include "relay/path_choice.hpp"

#include <algorithm>
#include <array>

namespace talkaround::relay {

std::optional<Path> choose_path(std::span<const Path> paths, Policy policy, double threshold_db) {
  const auto merit = [&](const Path& path) {
    const double nearness = -path.hops;
    const double sharing = path.quantity;
    const auto [first, second] =
        policy == Policy::most_served ? std::pair(sharing, nearness) : std::pair(nearness, sharing);
    return path.value_db >= threshold_db ? std::array{1.0, first, second, path.value_db}
                                         : std::array{0.0, path.value_db, first, second};
  };
  if (paths.empty()) {
    return std::nullopt;
  }
  return std::ranges::max(paths, {}, merit);
}

}  // namespace talkaround::relay
