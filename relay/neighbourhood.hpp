#pragma once

#include <boost/container/flat_map.hpp>

#include "relay/latest.hpp"
#include "relay/link_gauge.hpp"
#include "relay/settings.hpp"

namespace talkaround::relay {

/// What one neighbour has shown of itself, for one talker.
struct Neighbour {
  /// The path that it would give this node.
  Path path;
  double link_margin_db = 0;
  Latest<double, 3> recent_values_db;
  NodeId via = NodeId::none;
  /// The slot that it sends this talker's speech in, and the one that it takes it from.
  std::optional<int> sending_slot;
  int heard_slot = mac::main_slot;
  int shared_slot = mac::main_slot;
  /// Whether it has said that another sender spoils that slot, and its own relay value.
  bool is_disturbed = false;
  double own_value_db = 0;
  /// Until when it counts as in reach, and as sending speech.
  Instant known_until{};
  Instant carries_until{};
  /// Copies do not show who sent them. So a relay is taken to send them only while its Acks keep
  /// saying so.
  Instant heard_until{};
  /// Until when it counts as a source of new frames, and not an echo of those this node forwards.
  Instant leads_until{};
  /// After it has refused, and after it has not answered.
  Instant refuses_until{};
  Instant shunned_until{};
  int unanswered_requests = 0;
};

/// A node's neighbours, as seen from one talker's spurts.
class Neighbourhood {
 public:
  using Table = boost::container::flat_map<NodeId, Neighbour>;

  Neighbourhood(mac::FrameShape frame, const LinkGauge& links) : frame_(frame), links_(links) {}

  /// `margin_db` is the link's. `in_use` is the relay whose quantity includes this node.
  void handle_heard(Instant now, const mac::Heard& heard, double margin_db, NodeId in_use);

  /// Routes outlast a pause between spurts, and so does what is known of the slots.
  void skip(Duration pause);

  Table& all() { return neighbours_; }
  const Table& all() const { return neighbours_; }

  bool carries(Instant now, NodeId sender) const;
  int slot_of(NodeId sender) const;

  /// The slots in which other relays would spoil what this one sends here.
  mac::SlotMask slots_busy_for(Instant now, NodeId relay) const;

  /// A relay slot that two neighbours send in while another is free. Otherwise `main_slot`.
  int needlessly_shared_slot(Instant now, std::optional<int> own_slot) const;

 private:
  bool finds_room(Instant now, const mac::Ack& ack, double value_db, NodeId in_use);
  Neighbour& update(Instant now, NodeId sender, int hops, double value_db);

  mac::FrameShape frame_;
  const LinkGauge& links_;
  Table neighbours_;
  std::size_t newcomers_ = 0;
};

}  // namespace talkaround::relay
