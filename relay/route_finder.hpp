#pragma once

#include <deque>
#include <map>

#include "relay/settings.hpp"

namespace talkaround::relay {

/// The listener's side, for one talker: which paths exist, which is in use, and whom to ask.
class RouteFinder {
 public:
  RouteFinder(NodeId origin, Settings settings, mac::FrameShape frame);

  /// `ack_interval` is how often a neighbour can be expected to acknowledge.
  void handle_heard(Instant now, const mac::Heard& heard, Duration ack_interval);

  /// Reconsiders the route, and returns a node to ask for relaying if that is due.
  std::optional<NodeId> reconsider(Instant now);

  /// Call at the start of each spurt, when nobody has had the time to acknowledge yet.
  void await_acks(Instant now);

  /// The path on which speech last arrived by choice.
  const std::optional<Path>& route() const { return route_; }

  /// The voice slots in which relays other than this one have lately been heard or announced.
  unsigned busy_slots(Instant now, NodeId except) const;

 private:
  struct Neighbour {
    Path path;
    std::deque<double> recent_values_db;
    int relay_slot = mac::main_slot;
    Instant heard_until{};
    Instant voice_until{};
    int unanswered_requests = 0;
    Instant shunned_until{};
  };

  std::optional<Path> best_path(Instant now, bool needs_voice) const;
  bool is_in_use(NodeId sender) const { return route_ && route_->sender == sender; }

  NodeId origin_;
  Settings settings_;
  mac::FrameShape frame_;
  std::map<NodeId, Neighbour> neighbours_;
  std::optional<Path> route_;
  Instant next_request_{};
};

}  // namespace talkaround::relay
