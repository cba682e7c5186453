#pragma once

#include <algorithm>
#include <array>
#include <variant>

#include "core/node_id.hpp"
#include "core/units.hpp"
#include "mac/format/frame_shape.hpp"

namespace talkaround::mac {

inline constexpr int spurt_number_bits = 4;

/// What a relay value can express. A talker's own value is the highest.
inline constexpr double lowest_value_db = -10;
inline constexpr double highest_value_db = 92.3;

/// Bytes that the MAC carries without reading or logging them.
using Octets = std::array<std::uint8_t, 4>;

enum class Priority { background, normal, high, pre_emptive, emergency };

/// From 0 to 3. On the air and in files, an emergency is level 3 with a flag.
constexpr int level_of(Priority priority) {
  return static_cast<int>(std::min(priority, Priority::pre_emptive));
}

constexpr bool is_emergency(Priority priority) { return priority == Priority::emergency; }

/// Whether it gets the air from other groups too.
constexpr bool is_urgent(Priority priority) { return priority >= Priority::pre_emptive; }

/// Anyone may declare an emergency.
constexpr Priority held_to(Priority asked, Priority highest) {
  return is_emergency(asked) ? asked : std::min(asked, highest);
}

/// One press of one talker's key. The number wraps.
struct SpurtId {
  NodeId origin = NodeId::none;
  int number = 0;

  /// A relayed frame of one spurt can arrive after the first of the next.
  bool is_just_before(const SpurtId& other) const {
    return origin == other.origin && (number + 1) % (1 << spurt_number_bits) == other.number;
  }

  bool operator==(const SpurtId&) const = default;
};

/// Voice slot 0 is the talker's main slot. The relay slots count from 1.
inline constexpr int main_slot = 0;

/// A set of voice slots: bit n stands for slot n.
using SlotMask = unsigned;

constexpr SlotMask mask_of(std::optional<int> voice_slot) {
  return voice_slot ? 1U << *voice_slot : 0;
}

/// A copy is another node's burst, sent again by a relay with nothing of that relay in it. Its step
/// counts the voice slots from the start of the original's frame to the one that the copy goes in
/// or, if it is signalling, just after. Copies of one step are identical, so they add up in the
/// air.
inline constexpr int highest_step = 31;

inline constexpr int take_bits = 2;

// From the talker, and forwarded by relays.

struct Voice {
  SpurtId spurt;
  /// Wraps.
  int frame = 0;
  /// How often the talker has begun again from frame 0, after a race.
  int take = 0;
  /// 0 in a talker's burst and its copies. Under `flood`, how far its sender is from the talker.
  int hops = 0;
  Priority priority = Priority::normal;
  bool is_last = false;
  /// In a last frame: the floor is kept for someone who has asked for it.
  bool is_handed_over = false;
  /// The talk-time limit is near.
  bool is_ending_soon = false;
  /// Part of a keep-alive, which only prepares routes.
  bool is_test = false;
  Bytes speech;
  bool is_permanent = false;
  /// Only the node that a Calling names plays it.
  bool is_individual = false;

  bool operator==(const Voice&) const = default;
};

struct Release {
  SpurtId spurt;
  /// Who has the floor next, if anyone.
  NodeId next = NodeId::none;
  /// The two talked at once, so `next` may have been spoilt.
  bool is_conceded = false;

  bool operator==(const Release&) const = default;
};

/// Names the only listener of an individual call, which answers with a Forwarded Ack.
struct Calling {
  SpurtId spurt;
  NodeId callee = NodeId::none;

  bool operator==(const Calling&) const = default;
};

/// Answers a Floor Request that has joined the talker's queue.
struct QueuePlace {
  SpurtId spurt;
  NodeId requester = NodeId::none;
  /// From 1.
  int position = 0;

  bool operator==(const QueuePlace&) const = default;
};

// From any node, and repeated once by each that hears it.

inline constexpr int floor_note_kind_bits = 6;
inline constexpr int floor_note_value_bits = 24;
inline constexpr int floor_note_serial_bits = 8;

/// A message of a floor plug-in, which alone knows its meaning. The origin is the node that wrote
/// it.
struct FloorNote {
  SpurtId spurt;
  int serial = 0;
  /// How many more times in a row it may be repeated.
  int repeats = 0;
  int kind = 0;
  int value = 0;

  bool operator==(const FloorNote&) const = default;
};

enum class McpttType { request, granted, taken, deny, release, queue_request, queue_info };

/// A floor control message of 3GPP TS 24.380. It names the latest spurt of the node that wrote it.
struct Mcptt {
  SpurtId spurt;
  McpttType type = McpttType::request;
  int serial = 0;
  int repeats = 0;
  /// Whom it answers or grants the floor. In a Request, the callee of a private call, if any.
  NodeId user = NodeId::none;
  Priority priority = Priority::normal;
  /// Whether the writer takes part in queueing.
  bool queues = false;
  /// In a Queue Position Info, from 1.
  int position = 0;
  /// In the same: it goes with a Granted, which has no room for the queue.
  bool is_handed_over = false;
  /// In a Deny.
  bool is_queue_full = false;

  bool operator==(const Mcptt&) const = default;
};

inline constexpr int mcptt_position_bits = 6;

template <typename Kind>
concept Flooded = requires(Kind message) {
  message.repeats;
};

// Between neighbours, and never forwarded.

/// Shows a talker whose voice bursts fall exactly on another's.
struct Taken {
  SpurtId spurt;
  Priority priority = Priority::normal;

  bool operator==(const Taken&) const = default;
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
  /// Whether it sends the speech on for some neighbour, on a route or as a spare.
  bool is_sending = false;
  /// Whether its last Spares message still holds.
  bool has_spares = false;
  Priority priority = Priority::normal;
  /// Whether it would send the speech on if it were asked.
  bool can_relay = false;

  bool operator==(const Ack&) const = default;
};

/// Asks a relay to forward. The two steps differ only in their kind on the air.
enum class RelayStep { request, accept };

template <RelayStep Step>
struct RelayChoice {
  SpurtId spurt;
  NodeId relay = NodeId::none;

  bool operator==(const RelayChoice&) const = default;
};

/// The `direct` handshake's request.
using RelayRequest = RelayChoice<RelayStep::request>;
/// Takes up a response, or joins a relay that is already sending.
using RelayAccept = RelayChoice<RelayStep::accept>;

/// The `poll` handshake's request.
struct RelayPoll {
  SpurtId spurt;
  std::array<NodeId, 3> candidates{};

  bool operator==(const RelayPoll&) const = default;
};

/// Answers a Poll, a Request, an Accept, or being named as a spare.
struct RelayResponse {
  SpurtId spurt;
  NodeId requester = NodeId::none;
  int hops = 1;
  double value_db = 0;
  int quantity = 0;

  bool operator==(const RelayResponse&) const = default;
};

enum class Refusal { relaying_disabled, hop_limit, no_speech };

struct RelayReject {
  SpurtId spurt;
  NodeId requester = NodeId::none;
  Refusal reason = Refusal::relaying_disabled;

  bool operator==(const RelayReject&) const = default;
};

struct RelayDeactivate {
  SpurtId spurt;
  NodeId relay = NodeId::none;

  bool operator==(const RelayDeactivate&) const = default;
};

struct DeactivateComplete {
  SpurtId spurt;
  NodeId requester = NodeId::none;

  bool operator==(const DeactivateComplete&) const = default;
};

/// What a listener still needs. For a route, volunteers go on. For the last two, whoever hears it
/// sends.
enum class Lack { nothing, route, cover, speech };

/// Asks neighbours to send copies besides the sender's route. It replaces the sender's last list.
struct Spares {
  SpurtId spurt;
  std::array<NodeId, 3> relays{};
  Lack lacks = Lack::nothing;

  bool operator==(const Spares&) const = default;
};

/// From a gateway: the signalling slots in which it must listen to its cell. Bit n is slot n.
struct QuietSlots {
  SpurtId spurt;
  unsigned slots = 0;

  bool operator==(const QuietSlots&) const = default;
};

/// Asks other groups to keep out of a voice slot of the sender's frame. It goes under the channel
/// key, and names neither a sender nor a spurt, which would mean nothing to them.
struct Claim {
  static constexpr SpurtId spurt{};
  int voice_slot = main_slot;
  bool is_emergency = false;

  bool operator==(const Claim&) const = default;
};

// Back towards the talker. The node named as `next_hop` passes one on. With none, it goes as
// copies.

struct ForwardedAck {
  SpurtId spurt;
  NodeId next_hop = NodeId::none;
  NodeId listener = NodeId::none;
  int hops = 1;
  double value_db = 0;

  bool operator==(const ForwardedAck&) const = default;
};

/// Tells the talker of `spurt` that it has lost to another.
struct Collision {
  SpurtId spurt;
  NodeId next_hop = NodeId::none;
  SpurtId winner;
  Priority winner_priority = Priority::normal;
  /// A cell's arbiter has decided it, so it holds whichever ranks higher.
  bool is_final = false;

  bool operator==(const Collision&) const = default;
};

/// Interrupts the talker if the priority allows, and otherwise joins its queue.
struct FloorRequest {
  SpurtId spurt;
  NodeId next_hop = NodeId::none;
  NodeId requester = NodeId::none;
  Priority priority = Priority::normal;
  bool is_withdrawn = false;
  /// Its sender expects it to end the spurt.
  bool is_interrupting = false;
  int waited_frames = 0;

  bool operator==(const FloorRequest&) const = default;
};

inline constexpr int move_bits = 14;

/// Asks the talker to start its frames later, out of the way of traffic that it may not hear.
struct Move {
  SpurtId spurt;
  NodeId next_hop = NodeId::none;
  /// A whole frame would be 2 to the power of `move_bits`.
  int steps = 0;

  bool operator==(const Move&) const = default;
};

template <typename Kind>
concept Upstream = requires(Kind message) {
  message.next_hop;
};

/// A signalling message's place in this list is its kind on the air, so new ones go at the end.
using Message = std::variant<Voice, Ack, Release, RelayRequest, RelayPoll, RelayResponse,
                             RelayReject, RelayAccept, RelayDeactivate, DeactivateComplete, Taken,
                             ForwardedAck, Collision, FloorRequest, Calling, FloorNote, Spares,
                             QueuePlace, Move, Claim, QuietSlots, Mcptt>;

inline SpurtId spurt_of(const Message& message) {
  return std::visit([](const auto& each) { return each.spurt; }, message);
}

inline bool is_flooded(const Message& message) {
  return std::visit([]<typename Kind>(const Kind& /*each*/) { return Flooded<Kind>; }, message);
}

/// A message for the air. All but Voice go in a signalling slot.
struct Outgoing {
  Message message;
  int voice_slot = main_slot;
};

/// Asks for a copy of the burst that has just been heard.
struct Copy {
  int step;
  /// One that no listener has asked for gives way to other groups' speech.
  bool is_unasked = false;
};

/// Whether relays pass it on as copies, and not in bursts of their own.
inline bool travels_as_copies(const Message& message) {
  return std::visit(
      []<typename Kind>(const Kind& each) {
        if constexpr (Upstream<Kind>) {
          return each.next_hop == NodeId::none;
        } else if constexpr (std::is_same_v<Kind, Voice>) {
          return each.hops == 0;
        } else {
          return std::is_same_v<Kind, Release> || std::is_same_v<Kind, Calling> ||
                 std::is_same_v<Kind, QueuePlace>;
        }
      },
      message);
}

/// An authentic message from the node's own group.
struct Heard {
  /// None for a copy.
  NodeId sender = NodeId::none;
  Message message;
  double margin_db = 0;
  /// The one that it came in or, for signalling, after.
  int voice_slot = main_slot;
  /// Not 0 for a copy.
  int step = 0;
};

}  // namespace talkaround::mac
