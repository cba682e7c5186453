#pragma once

#include <future>

#include "experiment/run/emulation.hpp"

namespace talkaround::experiment {

/// Puts events in order of time and hands them on. In a long run that happens on a second thread,
/// since writing and scoring them takes as long as making them.
class EventConveyor {
 public:
  explicit EventConveyor(const RunEventHandler& on_event) : on_event_(on_event) {}

  void add(observe::Event event) { filling_.push_back(std::move(event)); }

  /// No later event will be earlier than those so far.
  void end_step();

  /// Returns when all have been handed on.
  void finish();

 private:
  void hand_on(const std::vector<observe::Event>& events) const;
  void wait();

  const RunEventHandler& on_event_;
  std::vector<observe::Event> filling_;
  std::vector<observe::Event> leaving_;
  /// Last, so that it is waited for before the rest goes.
  std::future<void> departure_;
};

}  // namespace talkaround::experiment
