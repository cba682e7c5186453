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
  /// What came of the last press: "granted", "denied", or why the spurt ended.
  std::string last_press;
  int presses_answered = 0;
  /// Of each neighbour's last burst.
  std::map<NodeId, double> margins_db;
  int frames_played = 0;
  std::map<mac::Rejection, int> rejected;
  radio::RadioCounters radio;

  bool holds_key() const { return floor == floor::State::talking; }

  void update(const NodeEvent& event);

  std::string line() const;
  std::string json() const;
};

}  // namespace talkaround::flowgraphs
