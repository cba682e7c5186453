#pragma once

#include <optional>
#include <span>

#include "core/node_id.hpp"

namespace talkaround::relay {

enum class Policy { fewest_hops, most_served, flood, off };

/// One way to hear a talker.
struct Path {
  /// The last sender on it: the talker itself for the direct path.
  NodeId sender = NodeId::none;
  int hops = 1;
  /// How many other nodes that sender relays this talker for.
  int quantity = 0;
  /// The smallest link margin along it.
  double value_db = 0;
};

struct Settings;

/// The best path under a policy, or nothing if there is none. To add a policy, add its order here.
std::optional<Path> choose_path(std::span<const Path> paths, const Settings& settings);

}  // namespace talkaround::relay
