#pragma once

#include "flowgraphs/control_events.hpp"
#include "flowgraphs/node_settings.hpp"

namespace talkaround::flowgraphs {

/// All that a control node decides, with no I/O: who is attached, which calls there are, and what
/// each holds. Every call has an arbiter of its own.
class CallControl {
 public:
  /// The voice slot of speech that is for wired members, and not for the air.
  static constexpr int wire = -1;

  CallControl(const NodeSettings& settings, int epoch);

  void handle_message(Instant now, NodeId sender, int group, const mac::cell::Message& message);
  void handle_timeout(Instant now);
  void set_bearer(Instant now, bool is_active);

  /// A member that needs no slot, and stays until it is detached.
  void attach_wired(Instant now, int group, NodeId member, mac::Priority highest);
  void detach(Instant now, int group, NodeId member);

  Instant poll_deadline() const;
  std::optional<mac::cell::Outgoing> poll_outgoing() { return outgoing_.poll(); }
  std::optional<ControlEvent> poll_event() { return events_.poll(); }

  /// Those that signalling may overflow into. A gateway needs them for its direct mode.
  mac::SlotMask spare_slots() const { return gateways_.empty() ? pool_.spare_slots() : 0; }

 private:
  struct Member {
    mac::Priority highest;
    /// None for a wired member.
    std::optional<Instant> expires;
  };

  struct Gateway {
    mac::cell::GatewayChosen chosen;
    Instant expires;
    /// Until when the speech that it brings counts as arriving.
    Instant carries_until{};
  };

  struct Call {
    int id;
    CallParties parties;
    floor::Arbiter arbiter;
    Instant last_busy;
    Instant next_connect{};
    /// It ends as soon as its floor is idle.
    bool is_clearing = false;
    mac::Channels announced_channels;
    std::pair<floor::Arbiter::State, NodeId> announced_state{};
  };

  // In registration.cpp.
  void note_terminal(Instant now, int group, NodeId terminal);
  void add_member(Instant now, int group, NodeId id, Member member);
  void answer_registration(int group, NodeId terminal);
  void handle_offer(Instant now, int group, NodeId sender, mac::cell::Merit merit);
  /// For itself, or as the group's gateway for a member in direct mode.
  bool speaks_for(int group, NodeId sender, NodeId member) const;
  mac::Priority highest_priority_of(int group, NodeId id) const;
  void announce(Instant now);
  std::vector<NodeId> radios_in(const CallParties& parties) const;

  // In call_control.cpp.
  void handle_request(Instant now, int group, const mac::cell::Request& request, bool wants_floor);
  void handle_in_call(Instant now, NodeId sender, Call& call, const mac::cell::Content& content);
  bool is_callee_talking_to_group(const CallParties& parties, mac::Priority priority) const;
  std::optional<mac::cell::DenyReason> set_up(Instant now, const CallParties& parties,
                                              mac::Priority priority);
  void end_call(int id);
  void handle_speech(Instant now, NodeId sender, Call& call, mac::cell::Speech speech);
  void send(const CallParties& parties, mac::cell::Message message);
  void send_connect(Instant now, Call& call);
  void settle(Instant now);
  void settle_call(Instant now, Call& call);
  Call* find_call(int group, NodeId member, bool is_individual);
  mac::ChannelPool::Need need_of(const CallParties& parties) const;

  const NodeSettings& settings_;
  mac::FrameShape frame_;
  int epoch_;
  mac::ChannelPool pool_;
  /// By group.
  std::vector<std::map<NodeId, Member>> members_;
  /// By group.
  std::map<int, Gateway> gateways_;
  std::map<int, Call> calls_;
  int next_call_id_ = 0;
  int first_session_part_ = 0;
  /// An arbiter's own retry-after timer ends with its call.
  std::map<NodeId, Instant> rests_until_;
  Instant next_announcement_{};
  std::optional<SlotUse> announced_use_;
  Outbox<mac::cell::Outgoing> outgoing_;
  Outbox<ControlEvent> events_;
};

}  // namespace talkaround::flowgraphs
