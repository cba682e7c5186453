#pragma once

#include <deque>
#include <map>

#include "core/outbox.hpp"
#include "core/random.hpp"
#include "mac/format/datagram_messages.hpp"

namespace talkaround::relay {

/// Passes datagrams on in direct mode. They go when nobody talks, so there are no routes to follow:
/// every node repeats each fragment once, unless enough of its neighbours have.
class Flooder {
 public:
  Flooder(NodeId self, mac::FrameShape frame, Random random)
      : self_(self), frame_(frame), random_(random) {}

  void handle_fragment(Instant now, const mac::GroupFragment& heard, int neighbours);
  void handle_timeout(Instant now, int neighbours);

  std::optional<Instant> poll_deadline() const;
  std::optional<mac::GroupFragment> poll_outgoing() { return outgoing_.poll(); }

 private:
  struct Seen {
    mac::GroupFragment heard;
    Instant at;
    int copies = 1;
    bool is_waiting = true;
  };

  bool is_for_this_node(const mac::Fragment& fragment) const;
  void wait_turn(Instant now, int neighbours);

  NodeId self_;
  mac::FrameShape frame_;
  Random random_;
  std::deque<Seen> seen_;
  Instant next_turn_{};
  Outbox<mac::GroupFragment> outgoing_;
};

}  // namespace talkaround::relay
