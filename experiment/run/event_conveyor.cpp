#include "experiment/run/event_conveyor.hpp"

namespace talkaround::experiment {
namespace {

// Enough to be worth a thread, and few enough to stay in the cache.
constexpr std::size_t conveyed_events = 2000;

}  // namespace

void EventConveyor::hand_on(std::vector<LogEntry>& entries) const {
  std::vector<std::pair<double, LogEntry*>> ordered;
  ordered.reserve(entries.size());
  for (LogEntry& entry : entries) {
    ordered.emplace_back(entry.time_s(), &entry);
  }
  std::ranges::sort(ordered);
  observe::Event event;
  for (const auto& [time_s, entry] : ordered) {
    event = std::move(*entry).take(std::move(event));
    on_event_(event, {});
  }
}

void EventConveyor::wait() {
  if (departure_.valid()) {
    departure_.get();
  }
}

void EventConveyor::end_step() {
  if (filling_.size() >= conveyed_events) {
    wait();
    leaving_.clear();
    leaving_.swap(filling_);
    departure_ = std::async(std::launch::async, [this] { hand_on(leaving_); });
  }
}

void EventConveyor::finish() {
  wait();
  leaving_ = std::exchange(filling_, {});
  hand_on(leaving_);
}

}  // namespace talkaround::experiment
