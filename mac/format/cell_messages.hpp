#pragma once

#include "mac/format/messages.hpp"

/// What passes between a control node and the terminals in its cell.
namespace talkaround::mac::cell {

// Joining.

/// Attaches the sender to the group whose key seals it. The first one also registers it.
struct Register {
  bool is_leaving = false;

  bool operator==(const Register&) const = default;
};

struct Registered {
  /// Stands for the group on the bearer.
  int group_number = 0;
  /// Differs after a restart of the control node, which has then forgotten everyone.
  int epoch = 0;
  Priority highest_priority = Priority::normal;

  bool operator==(const Registered&) const = default;
};

inline constexpr int session_parts = 3;

/// What a terminal needs to use a bearer, whether or not one is active yet.
struct Session {
  int part = 0;
  int codec = 0;
  int streams = 0;
  /// This part of the bearer's key.
  Octets key{};

  bool operator==(const Session&) const = default;
};

// On the bearer.

/// Shows that the control node is there, and which streams are active.
struct Announcement {
  int epoch = 0;
  int codec = 0;
  int streams = 0;
  /// The voice slot of stream 1. The others follow it.
  int first_stream_slot = 0;

  bool operator==(const Announcement&) const = default;
};

struct Connect {
  int group_number = 0;
  /// From 1. Zero means unicast.
  int stream = 0;
  /// The other party of an individual call.
  NodeId peer = NodeId::none;

  bool operator==(const Connect&) const = default;
};

struct Disconnect {
  int group_number = 0;

  bool operator==(const Disconnect&) const = default;
};

// The floor, as in TBCP.

struct Request {
  SpurtId spurt;
  NodeId callee = NodeId::none;
  Priority priority = Priority::normal;
  bool is_permanent = false;

  bool operator==(const Request&) const = default;
};

struct CallSetup {
  Request request;
  /// Otherwise the caller waits for Connect, and then sends the request by itself.
  bool asks_for_floor = true;

  bool operator==(const CallSetup&) const = default;
};

inline constexpr int unlimited_s = 0xffff;

struct Granted {
  SpurtId spurt;
  int limit_s = unlimited_s;
  int uplink_slot = 0;

  bool operator==(const Granted&) const = default;
};

struct Taken {
  SpurtId spurt;
  Priority priority = Priority::normal;
  bool is_permanent = false;
  bool needs_ack = false;

  bool operator==(const Taken&) const = default;
};

enum class DenyReason { floor_taken, no_channel, callee_absent, retry_after, callee_busy };

struct Deny {
  SpurtId spurt;
  DenyReason reason = DenyReason::floor_taken;

  bool operator==(const Deny&) const = default;
};

/// Ends a spurt, or withdraws its request.
struct Release {
  SpurtId spurt;
  bool names_last_frame = false;
  int last_frame = 0;
  bool clears_call = false;

  bool operator==(const Release&) const = default;
};

struct Idle {
  bool operator==(const Idle&) const = default;
};

enum class RevokeReason { not_granted, too_long, pre_empted };

struct Revoke {
  SpurtId spurt;
  RevokeReason reason = RevokeReason::not_granted;
  /// What is left of the grace time.
  int grace_ms = 0;
  int retry_after_s = 0;

  bool operator==(const Revoke&) const = default;
};

/// From a terminal, of a Taken. From the arbiter, of a request that waits out a grace time.
struct Ack {
  SpurtId spurt;

  bool operator==(const Ack&) const = default;
};

struct QueueRequest {
  SpurtId spurt;

  bool operator==(const QueueRequest&) const = default;
};

struct QueueStatus {
  SpurtId spurt;
  Priority priority = Priority::normal;
  /// From 1. Zero means that it is not queued.
  int position = 0;

  bool operator==(const QueueStatus&) const = default;
};

struct Speech {
  SpurtId spurt;
  int frame = 0;
  Priority priority = Priority::normal;
  bool is_permanent = false;
  bool is_last = false;
  bool is_ending_soon = false;
  Bytes speech;

  bool operator==(const Speech&) const = default;
};

// Joining the cell to members in direct mode.

/// How much a gateway would carry. Of two, the control node takes the higher.
enum class Merit {
  reaches_nobody,
  may_reach,
  hears_talker,
  /// That talker has the cell's floor, but its speech no longer arrives there.
  hears_dropped_talker
};

struct GatewayOffer {
  Merit merit = Merit::may_reach;

  bool operator==(const GatewayOffer&) const = default;
};

/// Names the one gateway that serves the group.
struct GatewayChosen {
  NodeId gateway = NodeId::none;
  Merit merit = Merit::may_reach;

  bool operator==(const GatewayChosen&) const = default;
};

/// A gateway that has made no offer for this long is replaced.
inline constexpr Duration gateway_lifetime = 1300ms;

/// A place in this list gives the kind on the air, so new ones go at the end.
using Content = std::variant<Speech, Register, Registered, Session, Announcement, Connect,
                             Disconnect, CallSetup, Request, Granted, Taken, Deny, Release, Idle,
                             Revoke, Ack, QueueRequest, QueueStatus, GatewayOffer, GatewayChosen>;

/// Whether a terminal may send it.
inline bool is_uplink(const Content& content) {
  const auto is_any = [&]<typename... Kinds>(const Kinds&...) {
    return (std::holds_alternative<Kinds>(content) || ...);
  };
  return is_any(Speech(), Register(), CallSetup(), Request(), Release(), Ack(), QueueRequest(),
                GatewayOffer());
}

struct Message {
  Content content;
  /// None on the uplink, and in what is meant for the whole group.
  NodeId to = NodeId::none;
  /// Whether it is about the terminal's individual call, and not its group's.
  bool is_individual = false;

  bool operator==(const Message&) const = default;
};

struct Outgoing {
  /// The group's place in the node's own list.
  int group = 0;
  Message message;
  /// For speech.
  int voice_slot = 0;
};

/// A talker that has heard nothing of its call for this long has lost the floor, and a terminal
/// that has heard no announcement has lost the control node.
constexpr Duration silence_timeout(const FrameShape& frame) {
  return std::max<Duration>(1s, 12 * frame.duration);
}

}  // namespace talkaround::mac::cell
