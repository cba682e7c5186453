#pragma once

#include <map>

#include "mac/format/messages.hpp"

namespace talkaround::floor {

/// In the order of `mcptt_timer_rules`.
enum class McpttTimer {
  t201,
  t203,
  t204,
  t205,
  t206,
  t207,
  t230,
  t233,
  // The standard leaves these two to the user.
  accept,
  position_request,
  /// Ends a spurt whose microphone has stalled. It is no setting.
  overrun
};

struct McpttTimerRule {
  /// It ends in its unit.
  std::string_view key;
  McpttTimer timer;
  Duration usual;
  /// A message waits up to a frame for its slot, so some defaults must grow with the frame.
  double least_frames = 0;

  constexpr Duration unit() const { return key.ends_with("_ms") ? 1ms : 1s; }
};

/// The defaults are those of NIST's ns-3 model. docs/mcptt.md is checked against this table.
inline constexpr auto mcptt_timer_rules = std::to_array<McpttTimerRule>({
    {"t201_ms", McpttTimer::t201, 40ms, 1},
    {"t203_s", McpttTimer::t203, 4s},
    {"t204_ms", McpttTimer::t204, 80ms, 2},
    {"t205_ms", McpttTimer::t205, 80ms, 2},
    {"t206_s", McpttTimer::t206, 27s},
    {"t207_s", McpttTimer::t207, 3s},
    {"t230_s", McpttTimer::t230, 600s},
    {"t233_s", McpttTimer::t233, 3s},
    {"accept_ms", McpttTimer::accept, 0s},
    {"position_request_s", McpttTimer::position_request, 0s},
});
static_assert(mcptt_timer_rules.size() == static_cast<std::size_t>(McpttTimer::overrun));

struct McpttSettings {
  /// In place of the defaults.
  std::map<McpttTimer, Duration> lengths;
  int c201 = 3;
  int c204 = 3;
  int c205 = 4;
  int queue_size = 16;
  /// How far a message travels. 1 is to the neighbours, as in the standard.
  int hops = 8;
  /// The node is in no call at power-on, so its first press sets one up, unless it hears one first.
  bool originates = false;

  Duration length(McpttTimer timer, mac::FrameShape frame) const {
    const McpttTimerRule& rule = mcptt_timer_rules.at(static_cast<std::size_t>(timer));
    return lengths.contains(timer) ? lengths.at(timer)
                                   : std::max(rule.usual, frame.frames(rule.least_frames));
  }
};

}  // namespace talkaround::floor
