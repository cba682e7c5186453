#pragma once

#include <string_view>

#include "mac/format/cell_messages.hpp"

namespace talkaround::floor {

/// What a press asks for.
struct Intent {
  mac::Priority priority = mac::Priority::normal;
  /// The group's place in the node's own list.
  int group = 0;
  /// Set for an individual call.
  NodeId callee = NodeId::none;
  bool is_permanent = false;
  /// Of the node's last spurt, which may have been another floor's. Listeners would take one of the
  /// same number for a repeat, and play none of it.
  std::optional<int> last_spurt_number;
};

enum class State {
  idle,
  listening,
  talking,
  /// The spurt is over but for its last frame.
  finishing,
};

enum class Ending { release, pre_empted, collision, time_limit, no_ack, power_off, end_of_run };

struct StateChanged {
  State state;
  /// Who has the floor, if anyone.
  NodeId talker;
  bool is_emergency = false;
  /// The floor leaves it to the node to say which of its groups this is.
  int group = 0;

  bool operator==(const StateChanged&) const = default;
};

struct Granted {
  mac::SpurtId spurt;
  /// When the microphone opens.
  Instant from;
  /// The first frame starts this much earlier, so that two presses at one instant do not give two
  /// talkers the same slot.
  Duration lead_in;
  bool is_test;
  /// The messages that won the floor are still being repeated, and speech in another frame timing
  /// would run into them. The node then chooses `lead_in` itself.
  bool keeps_frame_timing = false;
};

/// What came of a press that has not got the floor.
enum class Answer { queued, denied, abandoned, failed };

struct Ended {
  Ending by;
  bool is_test;
};

/// In place of Ended, when the key is still held and the node asks for the floor again by itself.
/// A Granted or an Ended follows.
struct Suspended {
  Ending by;
};

/// For the talker and for each listener, once a spurt.
struct TimeWarning {
  NodeId talker;
};

/// For a talker whose Acks have stopped, or come back. Its spurt goes on meanwhile.
struct Contact {
  bool is_lost;
};

/// Goes just before the denial that it explains.
struct Refused {
  mac::cell::DenyReason reason;
};

/// From 1.
struct QueuePosition {
  int position;
};

/// An arbiter's grace time has begun.
struct Revoked {
  Ending by;
};

/// For logs: a floor has entered a state of its own protocol.
struct ProtocolState {
  std::string_view name;
};

using Event = std::variant<StateChanged, Granted, Answer, Ended, TimeWarning, Refused,
                           QueuePosition, Revoked, Contact, Suspended, ProtocolState>;

}  // namespace talkaround::floor
