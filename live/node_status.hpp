#pragma once

#include <deque>
#include <map>
#include <set>
#include <string>

#include "flowgraphs/node_event.hpp"
#include "flowgraphs/node_settings.hpp"
#include "live/kept_positions.hpp"
#include "live/radio_health.hpp"
#include "phy/margin_bound.hpp"
#include "settings/roster.hpp"

namespace talkaround::live {

inline constexpr int status_format = 1;

inline constexpr std::string_view overload_warning =
    "warning: the receiver is overloaded and samples are clipped, so margins marked as clipped are "
    "not to be trusted; lower the gain (radio.rx_gain_db), or move the radios apart";

inline double steady_time_s() {
  return to_seconds(std::chrono::steady_clock::now().time_since_epoch());
}

/// What a live node's operator wants to know, gathered from its events.
struct NodeStatus {
  struct SentMessage {
    messaging::Letter letter;
    messaging::Progress progress;
    std::map<NodeId, mac::Verdict> reports;
  };

  std::string name;
  NodeId id = NodeId::none;
  bool may_transmit = false;
  flowgraphs::Role role = flowgraphs::Role::terminal;
  std::vector<flowgraphs::Group> groups;
  settings::Roster roster;
  std::optional<flowgraphs::plain::Settings> plain;

  bool is_on_network = false;
  bool is_ending_soon = false;
  /// The node talks on, but its Acks have stopped.
  bool has_lost_contact = false;
  bool is_permanent_press = false;
  floor::State floor = floor::State::idle;
  NodeId talker = NodeId::none;
  int group = 0;
  bool is_emergency = false;
  std::optional<int> queue_position;
  flowgraphs::Route route;
  /// What came of the last press: "granted", "queued", "denied" and so on, or why the spurt ended.
  std::string last_press;
  std::optional<mac::cell::DenyReason> refusal;
  int presses_made = 0;
  int presses_answered = 0;
  int messages_sent = 0;

  floor::PermanentState permanent;
  /// Of the user's own orders.
  int orders_judged = 0;
  mac::Verdict last_verdict = mac::Verdict::delivered;

  /// These two age by `steady_time_s`.
  messaging::KeptAlerts alerts;
  KeptPositions positions;
  /// By group.
  std::map<int, messaging::WithdrawalState> withdrawals;

  /// The latest few.
  std::deque<SentMessage> sent;
  std::deque<messaging::Letter> received;

  /// At a control node, by group and identity.
  std::set<std::pair<int, NodeId>> members;
  flowgraphs::SlotUse slots;

  /// Of each neighbour's last burst, unless that is old.
  std::map<NodeId, double> margins_db;
  std::map<NodeId, std::chrono::steady_clock::time_point> last_heard;
  /// Those whose last burst was clipped.
  std::set<NodeId> clipped_margins;
  std::int64_t clipped_samples = 0;
  phy::Interference interference;
  int frames_played = 0;
  /// The transmissions that a plain radio has heard to their end.
  int receptions = 0;
  std::map<mac::Rejection, int> rejected;
  /// Those whose cause has not gone, and when each last came.
  std::map<flowgraphs::AirWarning, std::chrono::steady_clock::time_point> air_warnings;
  /// Of the files and pipes that cannot be written now.
  std::vector<std::string> file_warnings;
  std::string button_warning;
  RadioHealth radio_health = RadioHealth::silent;
  radio::RadioCounters radio;

  bool holds_key() const {
    return !is_permanent_press &&
           (floor == floor::State::talking || last_press == "queued" || last_press == "suspended");
  }
  std::vector<messaging::AlertState> standing_alerts() const;
  /// In its first group.
  bool has_own_alert() const;
  const SentMessage* sent_as(int serial) const;
  bool is_margin_bound(NodeId neighbour) const;
  bool is_route_margin_bound() const;
  bool is_microphone_open() const { return permanent.is_on || floor == floor::State::talking; }

  void update(const flowgraphs::NodeEvent& event);
  /// Margins and warnings.
  void forget_old_news();

  // In status_text.cpp and status_json.cpp.
  std::string line() const;
  std::string json() const;
};

}  // namespace talkaround::live
