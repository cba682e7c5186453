#pragma once

#include <map>

#include "floor/gateway/inward_call.hpp"

namespace talkaround::floor {

/// The spurts of a cell, on their way out into direct mode. There the gateway stands in for the
/// talker, and puts the requests that it gets to the arbiter.
class OutwardCall {
 public:
  explicit OutwardCall(mac::FrameShape frame) : frame_(frame) {}

  void handle_speech(Instant now, const mac::cell::Speech& speech, Outbox<Crossing>& out);
  void handle_heard(Instant now, const mac::Message& message, Outbox<Crossing>& out);
  void handle_downlink(const mac::cell::Content& content, Outbox<Crossing>& out);
  void handle_timeout(Instant now, Outbox<Crossing>& out);
  void end(Outbox<Crossing>& out);

  /// Whether it has been sending for a while, with no Ack.
  bool reaches_nobody(Instant now) const;

 private:
  void hand_over(NodeId next, Outbox<Crossing>& out);

  mac::FrameShape frame_;
  mac::SpurtId spurt_;
  bool is_going_on_ = false;
  bool is_handed_over_ = false;
  Instant last_speech_{};
  Instant last_answered_{};
  /// Those that it has asked for, and when it may next.
  std::map<NodeId, Instant> requesters_;
};

}  // namespace talkaround::floor
