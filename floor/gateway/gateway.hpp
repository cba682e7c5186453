#pragma once

#include "floor/cell/cell_talker.hpp"
#include "floor/gateway/outward_call.hpp"

namespace talkaround::floor {

/// A gateway's work for one group: it joins the members in its cell to those in direct mode. The
/// cell's arbiter decides who talks, and which of the group's gateways serves.
class Gateway {
 public:
  Gateway(NodeId self, mac::FrameShape frame, Random random)
      : self_(self), frame_(frame), random_(random), outward_(frame) {}

  /// Any message of the group's direct mode.
  void handle_heard(Instant now, const mac::Message& message);
  /// Speech of the call that this node follows there, unless that came from the cell.
  void handle_direct_speech(Instant now, const mac::Voice& voice);
  /// Any message of the group's call in the cell, whomever it is for, and the node's own speech.
  void handle_downlink(Instant now, const mac::cell::Content& content);
  void handle_timeout(Instant now);
  void handle_shutdown() { outward_.end(crossings_); }

  Instant poll_deadline() const;
  std::optional<Crossing> poll_crossing() { return crossings_.poll(); }

  bool is_serving(Instant now) const;
  /// Whether it is taking this spurt into the cell, or has just done so.
  bool carries(mac::SpurtId spurt) const;
  std::optional<int> uplink_slot() const;

 private:
  mac::cell::Merit merit(Instant now) const;
  void offer(Instant now);

  NodeId self_;
  mac::FrameShape frame_;
  Random random_;
  mac::cell::GatewayChosen chosen_;
  Instant chosen_at_{};
  Instant next_offer_{};
  Instant last_settled_{};
  /// Since when, and until when, it has heard a talker that nobody takes into the cell.
  Instant unserved_since_{};
  Instant unserved_until_{};
  CellTalker holder_;
  /// Until when its speech counts as arriving in the cell, and as going on in direct mode.
  Instant holder_carried_until_{};
  Instant holder_heard_until_{};
  /// One waits for the one before to be spent.
  std::deque<InwardCall> inward_;
  OutwardCall outward_;
  Outbox<Crossing> crossings_;
};

}  // namespace talkaround::floor
