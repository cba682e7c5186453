#pragma once

#include <future>

#include "experiment/run/emulation.hpp"
#include "experiment/run/log_entry.hpp"

namespace talkaround::experiment {

/// Puts events in order of time and hands them on. In a long run that happens on a second thread,
/// since writing and scoring them takes as long as making them.
class EventConveyor {
 public:
  explicit EventConveyor(const RunEventHandler& on_event) : on_event_(on_event) {}

  void add(LogEntry entry) { filling_.push_back(std::move(entry)); }

  /// No later event will be earlier than those so far.
  void end_step();

  /// Returns when all have been handed on.
  void finish();

 private:
  void hand_on(std::vector<LogEntry>& entries) const;
  void wait();

  const RunEventHandler& on_event_;
  std::vector<LogEntry> filling_;
  std::vector<LogEntry> leaving_;
  /// Last, so that it is waited for before the rest goes.
  std::future<void> departure_;
};

}  // namespace talkaround::experiment
