#pragma once

#include <compare>

#include "core/node_id.hpp"

// What nodes tell each other about themselves, in either mode.
namespace talkaround::mac {

inline constexpr int challenge_bits = 26;
inline constexpr int member_count_bits = 5;

/// How well a node's time is attested. Of two that differ, the one with less standing gives way.
struct Standing {
  /// Whether it began as the reading of a wall clock that could be right.
  bool is_from_wall_clock = false;
  /// How many nodes are known to keep it.
  int members = 1;

  // NOLINTNEXTLINE(modernize-use-nullptr,readability-implicit-bool-conversion): in generated code
  auto operator<=>(const Standing&) const = default;
};

/// Settles the time, which is in its header, with a neighbour that keeps another.
struct Clock {
  Standing standing;
  int challenge = 0;
  /// The neighbour's challenge, which shows that this is no recording.
  int answer = 0;
  /// Not a field: it goes under the team's enrolment key, for a radio that may lack the group's.
  bool is_by_enrolment = false;

  bool operator==(const Clock&) const = default;
};

/// Its sender has heard another radio use its identity.
struct SharedId {
  NodeId id = NodeId::none;

  bool operator==(const SharedId&) const = default;
};

}  // namespace talkaround::mac
