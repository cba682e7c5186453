#pragma once

#include <map>
#include <tuple>

#include "floor/cell/cell_talker.hpp"

namespace talkaround::floor {

/// One of a terminal's calls: a group's, or its individual call under that group's key.
struct CallKey {
  int group = 0;
  bool is_individual = false;

  bool operator==(const CallKey&) const = default;
  bool operator<(const CallKey& other) const {
    return std::tie(group, is_individual) < std::tie(other.group, other.is_individual);
  }
};

/// The calls that a control node has connected a terminal to, and the one that it listens to.
class ConnectedCalls {
 public:
  struct Call {
    NodeId peer = NodeId::none;
    Instant last_heard{};
    CellTalker talker;
  };

  ConnectedCalls(NodeId self, mac::FrameShape frame) : self_(self), frame_(frame) {}

  void handle_message(Instant now, CallKey key, const mac::cell::Content& content);
  void handle_timeout(Instant now);

  const Call* find(CallKey key) const;
  const std::map<CallKey, Call>& all() const { return calls_; }

  /// The call in which someone else is talking. It stays until a more important one begins.
  std::optional<CallKey> followed() const { return followed_; }

 private:
  void choose();

  NodeId self_;
  mac::FrameShape frame_;
  std::map<CallKey, Call> calls_;
  std::optional<CallKey> followed_;
};

}  // namespace talkaround::floor
