#pragma once

#include <map>

#include "core/random.hpp"
#include "core/time.hpp"
#include "mac/format/posts.hpp"

namespace talkaround::messaging {

/// The challenges that a node has put to those who sent it orders. A recording cannot answer one,
/// since it is random, serves once, and runs out by the node's own clock.
class Challenges {
 public:
  Challenges(Duration lifetime, Random random) : lifetime_(lifetime), random_(random) {}

  /// It replaces any that this sender has not answered.
  int issue(Instant now, int group, NodeId sender);

  /// Whether an order answers its sender's challenge, which is then spent.
  bool accept(Instant now, int group, NodeId sender, std::optional<int> answer);

  /// A sender whose challenge has run out.
  std::optional<NodeId> poll_unanswered(Instant now);
  std::optional<Instant> poll_deadline() const;

 private:
  struct Open {
    int token;
    Instant until;
  };

  Duration lifetime_;
  Random random_;
  /// By group and sender.
  std::map<std::pair<int, NodeId>, Open> open_;
};

}  // namespace talkaround::messaging
