#pragma once

#include <nlohmann/json_fwd.hpp>

#include "core/pcap.hpp"
#include "experiment/scenario/scenario.hpp"

namespace talkaround::flowgraphs {

/// Writes every message that a node decoded to air.pcapng, with an interface for each node.
/// docs/wireshark.md has the layout.
class AirCapture {
 public:
  AirCapture(const std::filesystem::path& file, const Scenario& scenario);

  /// Takes the lines of events.jsonl.
  void add(const nlohmann::json& event);
  void flush() { file_.flush(); }

 private:
  Pcapng file_;
  std::map<std::string, int> identities_;
};

}  // namespace talkaround::flowgraphs
