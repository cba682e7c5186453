#pragma once

#include <map>
#include <nlohmann/json_fwd.hpp>

#include "core/pcap.hpp"

namespace talkaround::observe {

/// Writes every message that a node decoded to air.pcapng, with an interface for each node.
/// docs/wireshark.md has the layout.
class AirCapture {
 public:
  AirCapture(const std::filesystem::path& file, const std::vector<std::string>& nodes);

  /// Takes the lines of events.jsonl.
  void add(const nlohmann::json& event);
  void flush() { file_.flush(); }

 private:
  Pcapng file_;
  std::map<std::string, int> identities_;
};

}  // namespace talkaround::observe
