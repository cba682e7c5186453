#pragma once

#include <map>

#include "flowgraphs/node_event.hpp"
#include "flowgraphs/wire/wire.hpp"

namespace talkaround::flowgraphs::wire {

/// The priority of each radio's latest spurt, as a donor has heard it. The floor's own events say
/// only who talks.
class TalkerRanks {
 public:
  void handle_heard(const BurstHeard& heard);
  Talker of(NodeId talker) const;

 private:
  struct Claim {
    mac::SpurtId spurt;
    Talker rank;
  };

  std::map<NodeId, Claim> claims_;
};

}  // namespace talkaround::flowgraphs::wire
