#pragma once

#include <fmt/core.h>

#include <array>
#include <string>

namespace talkaround::experiment {

/// How bursts get from one node's MAC to another's.
struct Engine {
  std::string_view name;
  std::size_t most_nodes;
  /// Otherwise the receiver's measured curves stand in for the PHY and the radio.
  bool has_samples;

  /// For the files of a run.
  std::string credit() const { return fmt::format("Emulated by Talkaround's {} engine", name); }

  /// Follows the name of what is refused.
  std::string lack_of_samples() const {
    return fmt::format(R"(needs samples, and the {} engine has none; use engine = "samples")",
                       name);
  }
};

/// The first is the default.
inline constexpr std::array<Engine, 2> engines{{{"samples", 256, true}, {"bursts", 4000, false}}};

}  // namespace talkaround::experiment
