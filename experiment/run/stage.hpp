#pragma once

#include "core/geo.hpp"
#include "live/tap.hpp"

namespace talkaround::experiment {

/// All that joins a whole scenario to the web service.
struct Stage {
  explicit Stage(std::size_t node_count) : taps(node_count) {}

  std::vector<live::Tap> taps;
  Mailbox<std::pair<std::size_t, Position>> moves{256};
};

}  // namespace talkaround::experiment
