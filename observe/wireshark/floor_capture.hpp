#pragma once

#include <deque>

#include "core/pcap.hpp"
#include "observe/event_json.hpp"

namespace talkaround::observe {

/// Writes the floor messages among a node's events to a pcap file, as RTCP: a control node's as
/// TBCP, and those of the `mcptt` floor as their standard has them.
class FloorCapture {
 public:
  FloorCapture(const std::filesystem::path& file, EventLines names, flowgraphs::Role role)
      : file_(file), names_(std::move(names)), role_(role) {}

  void handle_event(Instant time, const flowgraphs::NodeEvent& event);
  void flush() { file_.flush(); }

 private:
  void write(Instant time, NodeId from, int group, const mac::Body& body);
  void write_once(Instant time, int group, const mac::Mcptt& message);

  UdpCapture file_;
  EventLines names_;
  flowgraphs::Role role_;
  /// The latest, by group, writer and serial number.
  std::deque<std::tuple<int, NodeId, int>> mcptt_written_;
};

}  // namespace talkaround::observe
