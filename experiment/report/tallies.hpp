#pragma once

#include <set>

#include "experiment/report/report.hpp"
#include "experiment/scenario/scenario.hpp"
#include "observe/event.hpp"

namespace talkaround::experiment {

using observe::Event;

// The parts of a report that are not about spurts. Each takes the lines of events.jsonl in order.

/// Notices a `drop` that never met its message, which would otherwise pass for a protocol that
/// coped.
class DropTally {
 public:
  explicit DropTally(const Scenario& scenario);
  void add(const Event& event);
  std::vector<std::string> warnings() const;

 private:
  /// By the node and the message.
  std::set<std::pair<std::string, std::string>> unmet_;
};

class TwoTalkersTally {
 public:
  void add_talker(double time_s, const std::string& node, const std::string& group);
  void remove_talker(double time_s, const std::string& node);
  double seconds_until(double time_s) const;

 private:
  void advance(double time_s);

  /// By the talker.
  std::map<std::string, std::string> groups_;
  double since_s_ = 0;
  double seconds_ = 0;
};

class CellTally {
 public:
  CellTally(int voice_slots, int streams, int groups)
      : report_{.voice_slots = voice_slots, .streams = streams, .groups = groups} {}

  /// Only the control node's.
  void add(const Event& event);
  InfrastructureReport finish(double end_s) const;

 private:
  InfrastructureReport report_;
  int slots_ = 0;
  double since_s_ = 0;
  double slot_seconds_ = 0;
};

}  // namespace talkaround::experiment
