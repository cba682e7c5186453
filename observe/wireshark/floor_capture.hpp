#pragma once

#include "core/pcap.hpp"
#include "observe/event_json.hpp"

namespace talkaround::observe {

/// Writes the floor messages among a control node's events to a pcap file, as TBCP over RTCP.
class FloorCapture {
 public:
  FloorCapture(const std::filesystem::path& file, EventLines names)
      : file_(file), names_(std::move(names)) {}

  void handle_event(Instant time, const flowgraphs::NodeEvent& event);
  void flush() { file_.flush(); }

 private:
  void write(Instant time, NodeId from, int group, const mac::Body& body);

  UdpCapture file_;
  EventLines names_;
};

}  // namespace talkaround::observe
