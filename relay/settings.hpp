#pragma once

#include "mac/messages.hpp"
#include "relay/path_choice.hpp"

namespace talkaround::relay {

struct Settings {
  Policy policy = Policy::fewest_hops;
  double threshold_db = 10;
};

/// A route and its relay's duty outlast a silence this long, so the next spurt starts whole.
inline constexpr Duration route_lifetime = 60s;

}  // namespace talkaround::relay
