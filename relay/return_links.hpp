#pragma once

#include <map>
#include <span>

#include "mac/format/messages.hpp"

namespace talkaround::relay {

/// Whether the neighbours that a node relies on can hear it. A copy does not show whom it is sent
/// for, so a relay's speech proves nothing about the way back.
class ReturnLinks {
 public:
  explicit ReturnLinks(mac::FrameShape frame) : frame_(frame) {}

  /// The neighbour has answered this node, in whatever way.
  void handle_proof(Instant now, NodeId neighbour);

  /// Which of these to ask now, if any. It counts as asked.
  std::optional<NodeId> choose_check(Instant now, std::span<const NodeId> sources, bool is_fading);

  bool is_one_way(Instant now, NodeId neighbour) const;

 private:
  struct Link {
    Instant next_check{};
    int unanswered_checks = 0;
    Instant one_way_until{};
  };

  mac::FrameShape frame_;
  std::map<NodeId, Link> links_;
};

}  // namespace talkaround::relay
