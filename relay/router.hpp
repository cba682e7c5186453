#pragma once

#include "relay/forwarder.hpp"
#include "relay/source_selector.hpp"

namespace talkaround::relay {

/// One node's part in relaying. It joins the link table and the forwarder to a call tracker, a
/// source selector and leases for each talker that it knows of.
class Router {
 public:
  Router(NodeId self, const Settings& settings, mac::FrameShape frame, Random random);
  Router(const Router&) = delete;
  Router& operator=(const Router&) = delete;

  /// Returns whether it is news, which all is but a flooded message that comes again.
  bool handle_heard(Instant now, const mac::Heard& heard);
  /// A burst that belongs to no call, and travels as copies.
  void handle_other_burst(Instant now, NodeId sender, double margin_db, int voice_slot, int step);
  /// Takes a message of the node's own, and names the next hop if it is one for a talker.
  void handle_own(Instant now, mac::Outgoing outgoing);
  void handle_timeout(Instant now);
  /// Tells its relays that the node is leaving.
  void handle_shutdown(Instant now);

  std::optional<Instant> poll_deadline() const;
  std::optional<Output> poll_output() { return shared_.outputs.poll(); }
  std::optional<Event> poll_event() { return shared_.events.poll(); }

  void add_to(Footprint& footprint, NodeId sender) const;

  std::optional<Path> route_to(NodeId origin) const;
  /// Whether it could pass on what it hears now.
  bool can_relay(Instant now) const;
  /// Whether its group has lately had any. Nothing if it has had no call.
  std::optional<bool> needs_relays(Instant now) const;
  bool has_empty_tables() const { return talkers_.empty(); }
  /// Of all its selectors so far, for tests.
  StateMachine<selector_transitions>::Rows transitions_taken() const;

 private:
  struct Talker {
    Talker(Instant now, NodeId id, Shared& shared)
        : call(now, shared), leases(shared, call), selector(shared, call, leases), duty{id} {}

    CallTracker call;
    Leases leases;
    SourceSelector selector;
    bool has_had_speech = false;
    /// The latest of this spurt, once its speech has come.
    std::optional<int> take;
    bool has_volunteered = false;
    Instant next_tick{};
    /// As last reported.
    NodeId source = NodeId::none;
    DutyChanged duty;

    /// Its route, if the speech comes by that now.
    std::optional<Path> working_route(Instant now) const;
    Instant deadline() const;
  };

  void note_proof(Instant now, const mac::Heard& heard);
  void handle_about(Instant now, Talker& talker, const mac::Heard& heard);
  void handle_speech(Instant now, Talker& talker, const mac::Heard& heard);
  void pass_back(Instant now, Talker& talker, const mac::Heard& heard);
  void settle(Instant now, Talker& talker);
  void acknowledge(Instant now, Talker& talker);
  void report_changes(Talker& talker);

  Shared shared_;
  Forwarder forwarder_{shared_};
  std::map<NodeId, Talker> talkers_;
  /// Whether the latest speech needed this node, which holds until this time.
  bool was_needed_ = false;
  Instant informed_until_{};
  /// From the latest Ack, and the latest that showed a relay.
  Instant has_listeners_until_{};
  Instant has_relays_until_{};
};

}  // namespace talkaround::relay
