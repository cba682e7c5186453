#pragma once

#include <variant>
#include <vector>

#include "relay/policy.hpp"

namespace talkaround::relay {

struct RouteChanged {
  NodeId origin;
  Path route;
};

struct DutyChanged {
  NodeId origin;
  std::vector<NodeId> listeners;
  std::optional<int> slot;

  bool operator==(const DutyChanged&) const = default;
};

using Event = std::variant<RouteChanged, DutyChanged>;

}  // namespace talkaround::relay
