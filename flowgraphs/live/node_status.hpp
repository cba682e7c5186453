#pragma once

#include <map>

#include "flowgraphs/node_event.hpp"
#include "radio/radio.hpp"

namespace talkaround::flowgraphs {

inline constexpr int status_format = 1;

/// What a live node's operator wants to know, gathered from its events.
struct NodeStatus {
  std::string name;
  NodeId id = NodeId::none;
  bool may_transmit = false;

  floor::State floor = floor::State::idle;
  NodeId talker = NodeId::none;
  std::optional<relay::Path> route;
  bool is_ending_soon = false;
  /// What came of the last press: "granted", "queued", "denied" and so on, or why the spurt ended.
  std::string last_press;
  int presses_answered = 0;
  /// Of each neighbour's last burst, unless that is old.
  std::map<NodeId, double> margins_db;
  std::map<NodeId, std::chrono::steady_clock::time_point> last_heard;
  int frames_played = 0;
  std::map<mac::Rejection, int> rejected;
  radio::RadioCounters radio;

  bool holds_key() const { return floor == floor::State::talking || last_press == "queued"; }

  void update(const NodeEvent& event);
  void forget_old_margins();

  std::string line() const;
  std::string json() const;
};

}  // namespace talkaround::flowgraphs
