#pragma once

#include "flowgraphs/control/call_control.hpp"
#include "flowgraphs/node_event.hpp"
#include "flowgraphs/voice_path.hpp"
#include "flowgraphs/wire/participants.hpp"
#include "voice/jitter_microphone.hpp"

namespace talkaround::flowgraphs {

/// Wired users at a control node. Each asks its call's arbiter as a terminal would, and their
/// speech is coded and decoded here.
class WiredMembers {
 public:
  WiredMembers(const NodeSettings& settings, CallControl& control, wire::Wire& wire,
               NodeEventHandler on_event);

  /// All but a Send or an alert.
  void handle_request(Instant now, const wire::Request& request);

  /// Everything that the control node says.
  void handle_outgoing(Instant now, const mac::cell::Outgoing& outgoing);
  void handle_tick(Instant now);
  void handle_shutdown(Instant now, floor::Ending reason);

 private:
  struct Speaking {
    Speaking(const voice::CodecMode& codec, int in_group, Instant from)
        : group(in_group), microphone(codec.rate_hz), capture(codec, microphone, from) {}

    int group;
    voice::JitterMicrophone microphone;
    voice::Capture capture;
  };

  void speak(Instant now, NodeId user);
  void release(Instant now, int group, NodeId user);
  void tell_arbiter(Instant now, int group, NodeId user, const mac::cell::Content& content);
  void collect(Instant now);
  void log(Instant now, const wire::Report& report);

  const NodeSettings& settings_;
  CallControl& control_;
  wire::Wire& wire_;
  NodeEventHandler on_event_;
  wire::Participants participants_;
  std::map<NodeId, mac::SpurtId> spurts_;
  std::map<NodeId, Speaking> speaking_;
  std::map<int, Listening> listening_;
};

}  // namespace talkaround::flowgraphs
