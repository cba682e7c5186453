#pragma once

#include <boost/container/flat_map.hpp>
#include <boost/container/small_vector.hpp>

#include "core/node_map.hpp"
#include "relay/crowding.hpp"
#include "relay/latest.hpp"
#include "relay/timers.hpp"

namespace talkaround::relay {

/// What a neighbour has said of how it has one talker.
struct Offer {
  /// Its own distance and relay value. The talker's are 0 and the highest.
  int hops = 0;
  double value_db = mac::highest_value_db;
  int quantity = 0;
  NodeId via = NodeId::none;
  bool is_sending = true;
  bool has_spares = false;
  /// In that talker's talk time.
  Instant until{};
};

/// All that a node knows of one neighbour. Copies have no sender, so it learns from signalling and
/// from talkers' own bursts.
struct Link {  // NOLINT(bugprone-exception-escape): Boost moves a map without throwing
  /// By talker. There is mostly one.
  boost::container::flat_map<NodeId, Offer, std::less<>,
                             boost::container::small_vector<std::pair<NodeId, Offer>, 1>>
      offers;
  Instant last_heard{};
  double last_db = 0;
  Latest<double, 3> recent_db;
  Instant next_sample{};
  int samples = 0;
  double last_sample_db = 0;
  double mean_db = 0;
  /// Whether it hears this node.
  int unanswered = 0;
  Instant proven_until{};
  Instant one_way_until{};
  Instant refuses_until{};

  /// Null if it has none that still holds.
  const Offer* offer(NodeId talker, Instant talk_time) const;
};

class LinkTable {
 public:
  LinkTable(mac::FrameShape frame, Duration lifetime)
      : frame_(frame), lifetime_(lifetime), crowding_(frame) {}

  /// Of any burst of the group. A copy's sender is none.
  void handle_burst(Instant now, NodeId sender, double margin_db, bool is_signalling);
  /// This node has asked the neighbour for something that it would answer.
  void handle_question(Instant now, NodeId neighbour);
  /// The neighbour has shown, in whatever way, that it hears this node.
  void handle_proof(Instant now, NodeId neighbour);

  const NodeMap<Link>& all() const { return links_; }
  Link* find(NodeId neighbour) { return links_.find(neighbour); }
  const Link* find(NodeId neighbour) const { return links_.find(neighbour); }
  int neighbours() const { return static_cast<int>(links_.size()); }
  double crowding() const { return crowding_.factor(); }

  /// Whether its links' margins keep changing.
  bool is_fading() const;
  /// Whether they do so from one frame to the next, as in a vehicle.
  bool fades_fast() const;
  /// Where links fade, the mean over the fades. Otherwise the latest.
  double margin_db(const Link& link) const;
  bool is_one_way(Instant now, NodeId neighbour) const;

 private:
  void sample(Link& link, double margin_db);

  mac::FrameShape frame_;
  Duration lifetime_;
  Crowding crowding_;
  NodeMap<Link> links_;
  Instant next_census_{};
  /// Of the latest samples of all links, the share that differed from the one before.
  double changing_share_ = 0;
  /// The same of bursts that came close together.
  double fast_changing_share_ = 0;
};

}  // namespace talkaround::relay
