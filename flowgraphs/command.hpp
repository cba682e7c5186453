#pragma once

#include "mac/format/datagram_messages.hpp"

namespace talkaround::flowgraphs {

/// What a node's operator can do. A group is named by its place in the node's own list.
namespace command {

struct Press {
  int group = 0;
  /// Set for an individual call.
  NodeId callee = NodeId::none;
  /// In place of the node's own.
  std::optional<mac::Priority> priority;
};

struct Release {};

struct ClearCall {};

/// A text, a status or an order, over the air.
struct Send {
  int group = 0;
  NodeId destination = NodeId::none;
  mac::Note note;
  /// The wired user who wrote it, if one did.
  std::string author;
};

/// Switches the node's own permanent transmission.
struct Permanent {
  mac::Order order;
};

struct Tune {
  std::int64_t frequency_hz;
};

/// With no sender, the alert is the node's own. With a name, it is a wired user's record.
struct Alert {
  int group = 0;
  mac::Alert alert;
};

/// A new key for all of an enrolled group but this radio.
struct Withdraw {
  int group = 0;
  NodeId radio = NodeId::none;
};

struct SetBearer {
  bool is_active;
};

}  // namespace command

using Command = std::variant<command::Press, command::Release, command::ClearCall, command::Send,
                             command::Permanent, command::Tune, command::SetBearer, command::Alert,
                             command::Withdraw>;

}  // namespace talkaround::flowgraphs
