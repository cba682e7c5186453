#pragma once

#include <set>

#include "experiment/report/held_keys.hpp"
#include "experiment/report/report.hpp"
#include "experiment/scenario/scenario.hpp"
#include "observe/event.hpp"

namespace talkaround::experiment {

// Each takes its lines of events.jsonl in order, and notes the faults that these alone show.

class MessageTally {
 public:
  explicit MessageTally(const Scenario& scenario) : scenario_(scenario) {}

  void add(const observe::Event& event);
  const std::vector<MessageReport>& messages() const { return messages_; }
  const std::vector<ProtocolFault>& faults() const { return faults_; }

 private:
  /// The radio that sent it, and the serial.
  using Key = std::pair<std::string, int>;

  MessageReport& add_message(const Key& key, const observe::Event& event);
  void add_sent(const Key& key, const observe::Event& event);
  void add_received(MessageReport& message, const observe::Event& event);
  void add_outcome(MessageReport& message, const observe::Event& event);

  const Scenario& scenario_;
  HeldKeys keys_;
  std::vector<MessageReport> messages_;
  std::map<Key, std::size_t> places_;
  std::vector<ProtocolFault> faults_;
};

class AlertTally {
 public:
  explicit AlertTally(const Scenario& scenario) : scenario_(scenario) {}

  void add(const observe::Event& event);
  const std::vector<AlertReport>& alerts() const { return alerts_; }
  const std::vector<ProtocolFault>& faults() const { return faults_; }

 private:
  /// The sender, the group and the alert's number.
  using Key = std::tuple<std::string, std::string, double>;

  AlertReport& alert_of(const Key& key, const observe::Event& event);
  void add_own(const Key& key, const observe::Event& event);
  void add_shown(const Key& key, const observe::Event& event);
  void end_others(const Key& key, const observe::Event& event);

  const Scenario& scenario_;
  HeldKeys keys_;
  std::vector<AlertReport> alerts_;
  std::map<Key, std::size_t> places_;
  /// With the node that has heard of it.
  std::set<std::pair<Key, std::string>> ends_heard_;
  /// Where each has been said to be.
  std::set<std::pair<Key, std::vector<double>>> positions_;
  std::vector<ProtocolFault> faults_;
};

}  // namespace talkaround::experiment
