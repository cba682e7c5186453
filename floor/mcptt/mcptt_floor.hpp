#pragma once

#include "floor/heard_calls.hpp"
#include "floor/mcptt/mcptt_queue.hpp"
#include "floor/mcptt/mcptt_states.hpp"
#include "floor/own_speech.hpp"
#include "floor/settings.hpp"

namespace talkaround::floor {

/// The `mcptt` floor: the off-network floor control of 3GPP TS 24.380, clause 7. Whoever has the
/// floor is the arbitrator, and a node whose requests meet silence takes it. docs/mcptt.md lists
/// the departures.
class McpttFloor : public Floor {
 public:
  McpttFloor(NodeId self, const Settings& settings, mac::FrameShape frame, Random random);

  void handle_press(Instant now, const Intent& intent) override;
  void handle_release(Instant now) override;
  void handle_speech(Instant now, Bytes speech, bool is_last) override;
  void handle_heard(Instant now, const mac::Heard& heard) override;
  void handle_foreign_burst(Instant now) override { foreign_until_ = now + frame_.call_timeout(); }
  void handle_timeout(Instant now) override;
  void handle_shutdown(Instant now, Ending reason) override;

  std::optional<Instant> poll_deadline() const override;

  bool has_floor() const override { return own_.is_on(); }
  bool is_in_keyed_call(Instant now) const override;
  bool is_open_to(Instant now, const Intent& intent) const override;
  int next_frame() const override { return own_.next_frame(); }
  bool lets_through(Instant now, const mac::Voice& voice) const override;

 private:
  using Waiting = McpttQueue::Entry;

  bool knows_no_talker() const {
    return state_ == McpttState::silence || state_ == McpttState::start_stop;
  }
  bool awaits_answer() const {
    return state_ == McpttState::pending_request || state_ == McpttState::queued;
  }

  // In mcptt_floor.cpp: states, timers, and whom the node takes for the arbitrator.
  void join_call(Instant now);
  void enter(Instant now, McpttState state);
  void start(McpttTimer timer, Instant now);
  void handle_expiry(Instant now, McpttTimer timer);
  void handle_message(Instant now, const mac::Mcptt& message);
  void handle_media(Instant now, const mac::Voice& voice);
  void handle_taken(Instant now, NodeId talker, mac::Priority priority);
  void handle_granted(Instant now, const mac::Mcptt& granted);
  void handle_released(Instant now, mac::SpurtId spurt);
  bool accept_as_arbitrator(NodeId sender);
  void write(mac::Mcptt message);
  void settle(Instant now);

  // In mcptt_requester.cpp: from a press to its answer.
  void serve_press(Instant now);
  void begin_asking(Instant now);
  void ask_again(Instant now);
  void ask_afresh(Instant now);
  void ask_position(Instant now);
  void handle_rival_request(Instant now, const mac::Mcptt& request);
  void handle_answer(Instant now, const mac::Mcptt& message);
  void handle_queue_position(Instant now, int position);
  void answer(Instant now, Answer answer, McpttState next);
  bool is_air_full(Instant now, mac::Priority priority) const;

  // In mcptt_arbitrator.cpp: while the node has the floor, or is handing it over.
  void take_floor(Instant now, std::optional<mac::McpttType> announcement);
  void handle_request(Instant now, const mac::Mcptt& request);
  void arbitrate(const mac::Mcptt& request);
  void tell_position(NodeId user, bool is_handed_over);
  void end_spurt(Instant now, Ending reason);
  void pass_floor_on(Instant now);
  void grant(Instant now, Waiting grantee);
  void repeat_grant(Instant now);
  void inherit(const mac::Mcptt& info);

  NodeId self_;
  bool queues_;
  McpttSettings settings_;
  mac::FrameShape frame_;

  McpttState state_ = McpttState::start_stop;
  bool has_begun_ = false;
  /// Until the node has first been in a call.
  bool may_originate_;
  /// When each that is running ends.
  std::map<McpttTimer, Instant> timers_;
  /// C201, C204 or C205, of which each state needs at most one: how often its message has gone.
  int sendings_ = 0;
  int serial_;

  NodeId arbitrator_ = NodeId::none;
  /// Has been granted the floor, and has not been heard yet.
  NodeId candidate_ = NodeId::none;
  mac::Priority talker_priority_ = mac::Priority::normal;
  /// Only for which spurts have ended, and which one calls this node.
  HeardCalls calls_;

  std::optional<Intent> press_;
  /// The last that the user was told, or 0.
  int position_ = 0;
  OwnSpeech own_;
  McpttQueue queue_;
  /// The arbitrator that is handing, or has handed, `queue_` to this node.
  NodeId queue_from_ = NodeId::none;
  /// Who gets the floor after the last frame, or is being granted it.
  std::optional<Waiting> grantee_;

  Instant keyed_until_{};
  Instant foreign_until_{};
};

}  // namespace talkaround::floor
