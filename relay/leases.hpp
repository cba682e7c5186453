#pragma once

#include "relay/call_tracker.hpp"

namespace talkaround::relay {

/// Whom a node sends one talker's speech for, and until when. It also answers those who ask.
class Leases {
 public:
  Leases(Shared& shared, const CallTracker& call) : shared_(shared), call_(call) {}

  /// Sends unasked, until the neighbours have had time to say whom they need. In a crowd a share of
  /// the nodes is enough, unless this one `was_needed` and so has been thinned out already.
  void volunteer(bool was_needed);
  /// That time runs from this node's first Ack, since nobody can choose it before.
  void handle_own_ack(Instant now);
  /// `route` is set if this node has the speech by one.
  void handle_heard(Instant now, const mac::Heard& heard, const std::optional<Path>& route);
  void drop_expired(Instant now);

  bool is_wanted() const { return is_asked() || (!leases_.empty() && has_drawn_lot()); }
  /// On a route or as a spare.
  bool is_asked() const;
  /// Those on whose route it is.
  std::vector<NodeId> listeners() const;
  int quantity() const;
  bool is_route_of(NodeId listener) const;

 private:
  enum class Kind { route, spare, unasked };

  struct Lease {
    /// None stands for the neighbours that it does not know of.
    NodeId listener;
    Kind kind;
    /// In talk time.
    Instant since;
    Instant until;
  };

  void handle(Instant now, NodeId sender, const mac::Ack& ack);
  void handle(Instant now, NodeId sender, const mac::Spares& spares);
  template <mac::RelayStep Step>
  void handle(Instant now, NodeId sender, const mac::RelayChoice<Step>& request);
  void handle(Instant now, NodeId sender, const mac::RelayPoll& poll);
  void handle(Instant now, NodeId sender, const mac::RelayDeactivate& deactivate);
  void handle(Instant /*now*/, NodeId /*sender*/, const auto& /*other*/) {}

  Lease* find(NodeId listener, Kind kind);
  void grant(Instant now, NodeId listener, Kind kind, Duration length);
  void drop(NodeId listener, Kind kind);
  void wait_for_search(Instant now, NodeId listener);
  std::optional<mac::Refusal> refusal() const;
  void answer(NodeId requester);
  bool has_drawn_lot() const;
  Duration time_to_choose(double ack_intervals) const;
  Duration time_to_confirm();

  Shared& shared_;
  const CallTracker& call_;
  std::vector<Lease> leases_;
  /// As of the message in hand.
  std::optional<Path> route_;
  double lot_ = 0;
};

}  // namespace talkaround::relay
