#pragma once

#include <unordered_map>

#include "core/pcap.hpp"
#include "observe/event.hpp"

namespace talkaround::observe {

/// Writes every message that a node decoded to air.pcapng, with an interface for each node.
/// docs/wireshark.md has the layout.
class AirCapture {
 public:
  AirCapture(const std::filesystem::path& file, const std::vector<std::string>& nodes,
             std::string_view comment);

  /// Takes the lines of events.jsonl.
  void add(const Event& event);
  void flush() { file_.flush(); }

 private:
  Pcapng file_;
  std::unordered_map<std::string, int> identities_;
};

}  // namespace talkaround::observe
