#pragma once

#include <map>
#include <set>

#include "relay/leases.hpp"
#include "relay/selector_states.hpp"

namespace talkaround::relay {

/// A listener's choice of who sends one talker's speech for it: its route, and any spares.
class SourceSelector {
 public:
  SourceSelector(Shared& shared, const CallTracker& call, const Leases& leases)
      : shared_(shared), call_(call), leases_(leases) {}

  void handle_new_spurt();
  /// Notes what the sender offers, and any answer to this node.
  void handle_heard(Instant now, const mac::Heard& heard);
  /// While a spurt goes on: after each message, and at each tick.
  void review(Instant now);
  /// Just before the node's Ack, which says whether it has spares.
  void review_sources(Instant now);
  /// Sends the Deactivates that are due. `is_leaving` lets go of the route in use as well.
  void release_relays(Instant now, bool is_leaving);

  /// The last that it chose. It is kept between spurts.
  const std::optional<Path>& route() const { return route_; }
  bool is_working(Instant now) const;
  bool has_spares() const {
    return spares_.relays[0] != NodeId::none || spares_.lacks != mac::Lack::nothing;
  }
  bool has_relays_to_release() const { return !to_release_.empty(); }
  /// The neighbour through which to reach the talker. None if there is no sure one.
  NodeId way_back(Instant now) const;
  const StateMachine<selector_transitions>& machine() const { return machine_; }

 private:
  using State = SelectorState;

  /// A relay that has been asked or used, and may therefore still be sending for this node.
  struct Release {
    Instant at;
    int deactivations_sent = 0;
  };

  NodeId talker() const { return call_.spurt().origin; }
  const Offer* offer_of(Instant now, NodeId sender) const;
  bool is_in_use(NodeId sender) const { return route_ && route_->sender == sender; }
  bool carries(const Offer* offer) const;
  Path path_through(NodeId sender, const Link& link, const Offer& offer) const;
  bool could_loop(Instant now, const Path& path, const Offer& offer) const;
  /// As the policy is to weigh them.
  std::vector<Path> paths(Instant now) const;
  NodeId best_of(Instant now, const std::function<bool(NodeId)>& qualifies) const;
  NodeId best(Instant now) const;

  void note_offer(Instant now, const mac::Heard& heard);
  void follow_speech(Instant now);
  void state_lack(Instant now);
  bool is_time_to_compare(Instant now);
  void advance(Instant now);
  void wait(Instant now, State state, Duration length);
  void seek(Instant now, NodeId source);
  void poll(Instant now);
  void ask(Instant now, NodeId relay);
  void adopt(Instant now, NodeId source);

  Shared& shared_;
  const CallTracker& call_;
  const Leases& leases_;
  StateMachine<selector_transitions> machine_;
  /// When the state's wait ends. Collecting has none until there is a first offer.
  std::optional<Instant> due_;
  Instant next_comparison_{};
  /// The one that it hesitates over, or asks.
  NodeId wanted_ = NodeId::none;
  std::set<NodeId> responders_;
  std::optional<Path> route_;
  Instant settled_until_{};
  std::map<NodeId, Release> to_release_;
  mac::Spares spares_;
  Instant next_spares_{};
  std::optional<Instant> next_lack_;
};

}  // namespace talkaround::relay
