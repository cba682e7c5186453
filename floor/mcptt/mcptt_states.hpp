#pragma once

#include "floor/mcptt_settings.hpp"

namespace talkaround::floor {

/// The states of TS 24.380, clause 7, in the order of `mcptt_state_rules`.
enum class McpttState {
  start_stop,
  silence,
  has_no_permission,
  pending_request,
  queued,
  has_permission,
  pending_granted
};

struct McpttStateRule {
  std::string_view name;
  /// The timers that may run in it. Entering it stops the others.
  unsigned timers;

  constexpr bool keeps(McpttTimer timer) const {
    return (timers >> static_cast<int>(timer) & 1) != 0;
  }
};

inline constexpr auto mcptt_state_rules = [] {
  using enum McpttTimer;
  const auto set_of = [](auto... timers) { return (0U | ... | (1U << static_cast<int>(timers))); };
  return std::to_array<McpttStateRule>({
      {"start-stop", set_of()},
      {"silence", set_of(t230)},
      {"has-no-permission", set_of(t203)},
      {"pending-request", set_of(t201, t203)},
      {"queued", set_of(t203, t204, t233, accept, position_request)},
      {"has-permission", set_of(t206, t207, overrun)},
      {"pending-granted", set_of(t205, t233)},
  });
}();

}  // namespace talkaround::floor
