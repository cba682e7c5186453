#include "relay/path_choice.hpp"

#include <algorithm>
#include <array>
#include "relay/settings.hpp"

namespace talkaround::relay {

std::optional<Path> choose_path(std::span<const Path> paths, const Settings& settings) {
  const auto merit = [&](const Path& path) {
    const double nearness = -path.hops;
    const double sharing = path.quantity;
    const auto [first, second] = settings.policy == Policy::most_served
                                     ? std::pair(sharing, nearness)
                                     : std::pair(nearness, sharing);
    return path.value_db >= settings.threshold_db ? std::array{1.0, first, second, path.value_db}
                                                  : std::array{0.0, path.value_db, first, second};
  };
  if (paths.empty()) {
    return std::nullopt;
  }
  return settings.is_better ? std::ranges::min(paths, settings.is_better)
                            : std::ranges::max(paths, {}, merit);
}

}  // namespace talkaround::relay
