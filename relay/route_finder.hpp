#pragma once

#include <set>

#include "core/outbox.hpp"
#include "relay/relay_duty.hpp"
#include "relay/return_links.hpp"

namespace talkaround::relay {

/// The listener's side, for one talker: which path is in use, whom to ask, and whom to let go.
class RouteFinder {
 public:
  /// What a decision needs from the rest of the node, and where its messages go.
  struct Context {
    Instant now;
    mac::SpurtId spurt;
    const RelayDuty& duty;
    const ReturnLinks& return_links;
    Random& random;
    Outbox<mac::Outgoing>& outgoing;
    bool takes_copies;
  };

  RouteFinder(NodeId self, Settings settings, Policy& policy, mac::FrameShape frame,
              const LinkGauge& links);

  void handle_new_spurt(Instant now, Duration pause);
  void handle_heard(Instant now, const mac::Heard& heard, double margin_db);
  void handle_first_copy(Instant now, NodeId sender);
  /// Speech has come that any relay which sends copies may have brought, or will bring too.
  void handle_unsigned_speech(Instant now);
  void handle_collision(Instant now);

  /// While a spurt goes on: after each message, and twice a frame.
  void reconsider(const Context& context);

  /// Sends the Deactivates that are due. `is_leaving` lets go of the route in use as well.
  void release_relays(const Context& context, bool is_leaving);
  bool has_relays_to_release() const;

  /// The path on which speech last arrived by choice. It is kept between spurts.
  const std::optional<Path>& route() const { return route_; }
  bool is_working(Instant now) const { return route_ && around_.carries(now, route_->sender); }

  /// The neighbour through which to reach the talker, even before there is a route.
  NodeId next_hop(const Context& context) const;
  /// Any other that has the speech without this node, in case the way back by the route is closed.
  NodeId detour(const Context& context) const;

  const Neighbourhood& neighbourhood() const { return around_; }
  mac::SlotMask busy_slots(const Context& context, NodeId relay) const;

 private:
  enum class Among { carrying, known, shunned_too, responders };

  struct Poll {
    Instant ends;
    std::set<NodeId> awaited;
    std::set<NodeId> responders;
  };

  /// A relay that has been asked or used, and may therefore be forwarding for this node.
  struct Engagement {
    Instant release_at;
    int deactivations_sent = 0;
  };

  bool is_in_use(NodeId sender) const { return route_ && route_->sender == sender; }
  /// For the waits that set how much signalling a listener makes.
  Duration paced(double frames) const { return frame_.frames(frames * links_.crowding()); }
  void collect_acks(Instant now);
  bool could_loop(const Context& context, const Neighbour& neighbour) const;
  std::vector<Path> paths(const Context& context, Among among) const;
  std::optional<Path> best_path(const Context& context, Among among) const;
  void follow_speech(const Context& context);
  bool has_preferred_long_enough(const Context& context, NodeId wanted);
  template <typename Choice>
  Choice choice_of(const Context& context, NodeId relay) const {
    return {context.spurt, relay, busy_slots(context, relay), context.takes_copies};
  }
  void adopt(const Context& context, const Path& path);
  void ask(const Context& context, const std::optional<Path>& wanted);
  void start_poll(const Context& context);
  bool count_request(Instant now, NodeId relay);
  void handle_reject(Instant now, NodeId relay, mac::Refusal reason);

  NodeId self_;
  Settings settings_;
  Policy& policy_;
  mac::FrameShape frame_;
  const LinkGauge& links_;
  Neighbourhood around_;
  std::optional<Path> route_;
  bool was_working_ = false;
  /// At a spurt's start, the last route gets this long to deliver.
  Instant grace_until_{};
  Instant next_request_{};
  Instant settled_until_{};
  NodeId preferred_ = NodeId::none;
  Instant switch_at_{};
  std::optional<Poll> poll_;
  std::map<NodeId, Engagement> engaged_;
};

}  // namespace talkaround::relay
