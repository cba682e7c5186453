#pragma once

#include <map>

#include "flowgraphs/node_event.hpp"
#include "flowgraphs/node_settings.hpp"
#include "flowgraphs/wire/wire.hpp"

namespace talkaround::flowgraphs::wire {

/// Passes on a node's events, and tells the wire which radios they show to be on the air, and
/// where.
class Lookout {
 public:
  Lookout(const NodeSettings& settings, Wire& wire, NodeEventHandler next);

  void operator()(Instant now, const NodeEvent& event);

 private:
  void handle_heard(Instant now, const BurstHeard& heard);
  void handle_note(Instant now, const messaging::MessageEvent& event);
  void report(Instant now, int group, NodeId radio, Sighting sighting);

  int group_count_;
  Wire& wire_;
  NodeEventHandler next_;
  std::map<std::tuple<int, NodeId, Sighting>, Instant> quiet_until_;
};

}  // namespace talkaround::flowgraphs::wire
