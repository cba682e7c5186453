#pragma once

#include <set>

#include "floor/events.hpp"
#include "mac/format/datagram_messages.hpp"

namespace talkaround::floor {

struct PermanentSettings {
  bool is_on_at_start = false;
  mac::Priority priority = mac::Priority::background;
  /// Who may open this node's microphone over the air.
  std::set<NodeId> orders_from;
  bool takes_any_order = false;
  bool user_may_end_orders = false;
  /// Whether an order may change or end what was switched on at the node itself.
  bool orders_may_end_local = false;
  bool starts_on_alert = false;
  double quiet_gain_db = 12;
  /// Where an order may move it, besides its own frequency.
  std::set<std::int64_t> frequencies_hz;
};

/// What outlives a restart.
struct PermanentState {
  bool is_on = false;
  /// None if it was switched on at the node itself.
  NodeId ordered_by = NodeId::none;
  mac::Terms terms;

  bool operator==(const PermanentState&) const = default;
};

/// Holds a node's key for it: whether it should, on whose word, and when to ask again.
class PermanentTransmit {
 public:
  /// `group_tags` are those of the node's groups. A restored order counts only if it still would.
  PermanentTransmit(PermanentSettings settings, std::vector<std::uint16_t> group_tags,
                    const PermanentState& restored);

  /// `from` is none for the node's own user.
  mac::Verdict handle_order(NodeId from, const mac::Order& order);

  /// The user pressed the key or cleared the call.
  void handle_intervention();

  /// The node's own alert has been raised or cancelled.
  void handle_alert(bool is_on, int group);

  /// A node that has just been switched on must listen before it talks.
  void handle_start(Instant now);

  /// It has asked for the floor. The floor's events then concern it, until its spurt is over.
  void handle_press() { is_pressing_ = true; }
  /// An arbiter keeps the floor for whoever interrupted, so under one there is no need to wait.
  void handle_floor_event(Instant now, const Event& event, bool has_arbiter);

  const PermanentState& state() const { return state_; }
  bool is_pressing() const { return is_pressing_; }
  /// Whether an order holds that the node's own user may not end.
  bool binds_user() const { return verdict_on(NodeId::none, {}) != mac::Verdict::delivered; }
  /// The place in the node's list of the group that it talks to.
  int group() const;

  mac::Priority priority() const;

  /// What it would ask for now, if anything.
  std::optional<Intent> wish(Instant now) const;

 private:
  mac::Verdict verdict_on(NodeId from, const mac::Terms& terms) const;

  PermanentSettings settings_;
  std::vector<std::uint16_t> group_tags_;
  PermanentState state_;
  bool is_pressing_ = false;
  std::set<int> alerting_groups_;
  /// It has been interrupted, and has not heard by whom yet.
  bool awaits_interrupter_ = false;
  Instant next_try_{};
};

}  // namespace talkaround::floor
