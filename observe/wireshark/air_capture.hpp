#pragma once

#include <unordered_map>

#include "core/node_id.hpp"
#include "core/pcap.hpp"
#include "observe/event.hpp"

namespace talkaround::observe {

/// Writes every message that a node decoded to air.pcapng, with an interface for each node.
/// docs/recordings.md has the layout.
class AirCapture {
 public:
  AirCapture(const std::filesystem::path& file, const std::vector<std::string>& nodes,
             const std::vector<NodeId>& identities, std::string_view comment);

  /// Takes the lines of events.jsonl.
  void add(const Event& event);
  void flush() { file_.flush(); }

 private:
  struct Node {
    int interface;
    int identity;
  };

  Pcapng file_;
  std::unordered_map<std::string, Node> nodes_;
};

}  // namespace talkaround::observe
