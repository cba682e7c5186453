#include "experiment/run/event_conveyor.hpp"

namespace talkaround::experiment {
namespace {

// Enough to be worth a thread, and few enough to stay in the cache.
constexpr std::size_t conveyed_events = 2000;

}  // namespace

void EventConveyor::hand_on(const std::vector<observe::Event>& events) const {
  std::vector<std::pair<double, const observe::Event*>> ordered;
  ordered.reserve(events.size());
  for (const observe::Event& event : events) {
    ordered.emplace_back(event.time_s, &event);
  }
  std::ranges::sort(ordered);
  for (const auto& [time_s, event] : ordered) {
    on_event_(*event, {});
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
  hand_on(std::exchange(filling_, {}));
}

}  // namespace talkaround::experiment
