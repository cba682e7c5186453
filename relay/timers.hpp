#pragma once

#include "mac/format/timers.hpp"

namespace talkaround::relay {

/// In the order of `timer_rules`.
enum class Timer {
  // The link table's.
  sample,
  offer,
  proof,
  one_way,
  refusal,
  // The call tracker's.
  tick,
  least_ack,
  confirmation,
  starved,
  // The source selector's.
  collecting,
  collecting_for_poll,
  poll,
  request,
  hesitation,
  settling,
  proving,
  deactivate,
  spares,
  anyone,
  // The leases' and the forwarder's.
  hand_over,
  flooded
};

/// docs/protocol.md says what each is for, and is checked against this table.
inline constexpr auto timer_rules = std::to_array<mac::TimerRule>({
    {"sample", 0, 0, 100ms},
    {"offer", 42},
    {"proof", 250},
    {"one-way", 0, 0, 60s},
    {"refusal", 250},
    {"tick", 0.5},
    {"least-ack", 3},
    {"confirmation", 12},
    {"starved", 2.25},
    {"collecting", 2},
    {"collecting-for-poll", 0.5},
    {"poll", 2.25},
    {"request", 2.5},
    {"hesitation", 2, 7},
    {"settling", 12, 24},
    {"proving", 6},
    {"deactivate", 3},
    {"spares", 24},
    {"anyone", 2, 3},
    {"hand-over", 3},
    {"flooded", 16},
});
static_assert(timer_rules.size() == static_cast<std::size_t>(Timer::flooded) + 1);

constexpr const mac::TimerRule& rule_of(Timer timer) {
  return timer_rules.at(static_cast<std::size_t>(timer));
}

}  // namespace talkaround::relay
