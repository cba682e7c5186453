#pragma once

#include "floor/mcptt_settings.hpp"
#include "floor/protocols.hpp"

namespace talkaround::floor {

struct Settings {
  mac::Priority priority = mac::Priority::normal;
  /// Whether a press on a busy floor waits, or is denied.
  bool queues = false;
  Duration talk_limit = 180s;
  /// The warning comes this long before the limit.
  Duration talk_warning = 5s;
  /// Only a pause this long starts the talk time afresh.
  Duration talk_rest = 2s;
  /// How often a silent node sends a test spurt. Zero is never.
  Duration keep_alive{};
  /// What an arbiter gives a talker to finish in.
  Duration grace = 200ms;
  /// Whether a Call Setup also asks for the floor.
  bool combines_setup = true;
  /// For direct mode.
  FloorMaker protocol = protocols().front().value;
  McpttSettings mcptt;
};

/// An emergency interrupts all else, and level 3 interrupts 0 to 2. Any higher level interrupts 0,
/// or a permanent transmission.
constexpr bool interrupts(mac::Priority asking, mac::Priority holding, bool is_permanent) {
  return asking > holding &&
         (is_urgent(asking) || holding == mac::Priority::background || is_permanent);
}

}  // namespace talkaround::floor
