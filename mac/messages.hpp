#pragma once

#include <variant>

#include "core/node_id.hpp"
#include "core/time.hpp"
#include "core/units.hpp"

namespace talkaround::mac {

inline constexpr int spurt_number_bits = 4;
inline constexpr int frame_number_bits = 10;

/// What a relay value can express. A talker's own value is the highest.
inline constexpr double lowest_value_db = -10;
inline constexpr double highest_value_db = 92.3;

enum class Priority { background, normal, high, pre_emptive };

/// One press of one talker's key. The number wraps.
struct SpurtId {
  NodeId origin = NodeId::none;
  int number = 0;

  bool operator==(const SpurtId&) const = default;
};

/// Voice slot 0 is the talker's main slot. The relay slots count from 1.
inline constexpr int main_slot = 0;

struct Voice {
  SpurtId spurt;
  /// Wraps.
  int frame = 0;
  /// The sender's distance from the talker: 0 from the talker, 1 from a relay beside it.
  int hops = 0;
  double value_db = highest_value_db;
  Priority priority = Priority::normal;
  bool is_last = false;
  Bytes speech;

  bool operator==(const Voice&) const = default;
};

/// A listener's word that it hears a spurt, and how well. Others choose their relay from these.
struct Ack {
  SpurtId spurt;
  int hops = 1;
  double value_db = 0;
  /// How many nodes the sender relays this origin for.
  int quantity = 0;
  /// The relay that the sender relies on, if any.
  NodeId via = NodeId::none;
  /// The slot that the sender relays in, or `main_slot` if it does not relay.
  int relay_slot = main_slot;

  bool operator==(const Ack&) const = default;
};

struct Release {
  SpurtId spurt;

  bool operator==(const Release&) const = default;
};

struct RelayRequest {
  SpurtId spurt;
  NodeId relay = NodeId::none;
  /// Bit n is set if the sender hears another relay in voice slot n.
  unsigned busy_slots = 0;

  bool operator==(const RelayRequest&) const = default;
};

using Message = std::variant<Voice, Ack, Release, RelayRequest>;

inline SpurtId spurt_of(const Message& message) {
  return std::visit([](const auto& each) { return each.spurt; }, message);
}

/// A message for the air. All but Voice go in a randomly chosen signalling slot.
struct Outgoing {
  Message message;
  int voice_slot = main_slot;
};

/// An authentic message from the node's own group.
struct Heard {
  NodeId sender = NodeId::none;
  Message message;
  double margin_db = 0;
  int voice_slot = main_slot;
};

/// What the protocols above the MAC know of its frame.
struct FrameShape {
  Duration duration;
  int relay_slots;
  int signalling_slots;

  /// A spurt that leaves no trace for this long is over, although its release was not heard.
  constexpr Duration call_timeout() const { return std::max<Duration>(400ms, 6 * duration); }
};

}  // namespace talkaround::mac
