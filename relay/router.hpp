#pragma once

#include "relay/flooder.hpp"
#include "relay/origin.hpp"

namespace talkaround::relay {

/// One node's part in relaying, for every talker that it knows of.
class Router {
 public:
  Router(NodeId self, const Settings& settings, mac::FrameShape frame, Random random);
  Router(const Router&) = delete;
  Router& operator=(const Router&) = delete;

  void handle_heard(Instant now, const mac::Heard& heard);
  void handle_fragment(Instant now, NodeId sender, const mac::GroupFragment& heard);

  /// Repeats it if it is new, and says whether it is.
  bool handle_flooded(Instant now, NodeId sender, mac::Message message);
  /// Takes a message of the node's own, and names the next hop if it is one for a talker.
  void handle_own(Instant now, mac::Outgoing outgoing);

  void handle_timeout(Instant now);

  /// Tells its relays that the node is leaving.
  void handle_shutdown(Instant now);

  std::optional<Instant> poll_deadline() const;
  std::optional<mac::Outgoing> poll_outgoing() { return shared_.outgoing.poll(); }
  std::optional<mac::GroupFragment> poll_fragment() { return flooder_.poll_outgoing(); }
  std::optional<Event> poll_event() { return shared_.events.poll(); }

  std::optional<Path> route_to(NodeId origin) const;
  /// Whether it could pass on what it hears now.
  bool can_relay(Instant now) const;
  bool has_empty_tables() const { return origins_.empty(); }

 private:
  bool repeats_for_all() const;
  void handle_link_check(Instant now, NodeId sender, const mac::LinkCheck& check);
  void note_collision(Instant now, const mac::Message& message);

  Shared shared_;
  Flooder flooder_;
  std::map<NodeId, Origin> origins_;
  /// When to forget each, by its origin and serial number.
  std::map<std::pair<NodeId, int>, Instant> flooded_;
};

}  // namespace talkaround::relay
