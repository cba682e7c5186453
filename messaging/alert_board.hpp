#pragma once

#include <functional>

#include "messaging/messenger.hpp"

namespace talkaround::messaging {

/// An alert as one node knows it.
struct AlertState {
  int group = 0;
  mac::Alert alert;
  /// Whether this node sends it, and then whether another has reported it.
  bool is_own = false;
  bool is_acknowledged = false;

  bool operator==(const AlertState&) const = default;
};

/// Takes a change into a list of those that must outlive a restart.
void remember(std::vector<AlertState>& kept, const AlertState& changed);

/// The alerts that stand: it sends a node's own, and keeps those that it hears until they are
/// cancelled. Silence ends none, since their sender may be the one who can no longer send.
class AlertBoard {
 public:
  using Locator = std::function<std::optional<GeoPoint>()>;

  /// `locate` gives this node's position, and may be empty.
  AlertBoard(NodeId self, Messenger& messenger, Locator locate,
             const std::vector<AlertState>& kept);

  /// With no sender it is this node's. To cancel one that was only heard clears it here alone.
  void handle_own(Instant now, int group, mac::Alert alert);
  /// Returns whether the event was about an alert, and so is dealt with.
  bool handle_event(Instant now, const MessageEvent& event, bool reports);
  void handle_timeout(Instant now);

  std::optional<Instant> poll_deadline() const;
  std::optional<AlertState> poll_change() { return changes_.poll(); }

 private:
  struct Entry {
    AlertState state;
    std::optional<Instant> next_sending;
    std::optional<int> serial;
    int reported_sendings = 0;
    bool follows_node = false;
  };

  void change(Entry& entry, const AlertState& state);
  void handle_heard(const Letter& letter, const mac::Alert& alert);
  Entry* sent_as(int serial);

  NodeId self_;
  Messenger& messenger_;
  Locator locate_;
  /// By group and sender.
  std::map<std::pair<int, NodeId>, Entry> entries_;
  /// Those of the messenger's notes that are alerts, withdrawn ones included.
  std::set<int> serials_;
  Outbox<AlertState> changes_;
};

}  // namespace talkaround::messaging
