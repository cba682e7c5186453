#pragma once

#include <nlohmann/json_fwd.hpp>

#include "experiment/report/report.hpp"

namespace talkaround::experiment {

// The parts of a report that are not about spurts. Each takes the lines of events.jsonl in order.

class MessageTally {
 public:
  void add(const std::string& node, const std::string& kind, const nlohmann::json& event);
  const std::vector<MessageReport>& messages() const { return messages_; }

 private:
  std::vector<MessageReport> messages_;
  /// By the sender and the serial number, which wraps.
  std::map<std::pair<std::string, int>, std::size_t> latest_;
};

class CellTally {
 public:
  CellTally(int voice_slots, int streams, int groups)
      : report_{.voice_slots = voice_slots, .streams = streams, .groups = groups} {}

  /// Only the control node's.
  void add(const std::string& kind, const nlohmann::json& event);
  InfrastructureReport finish(double end_s) const;

 private:
  InfrastructureReport report_;
  int slots_ = 0;
  double since_s_ = 0;
  double slot_seconds_ = 0;
};

}  // namespace talkaround::experiment
