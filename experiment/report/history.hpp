#pragma once

#include <algorithm>
#include <deque>

namespace talkaround::experiment {

/// A value that changes over a run, and can be asked for as it was a little while ago.
template <typename Value>
class History {
 public:
  explicit History(Value first = {}) : before_(std::move(first)) {}

  /// In order of time.
  void set(double time_s, Value value) {
    changes_.emplace_back(time_s, std::move(value));
    while (changes_.front().first < time_s - kept_s) {
      before_ = std::move(changes_.front().second);
      changes_.pop_front();
    }
  }

  const Value& at(double time_s) const {
    const auto later = std::ranges::upper_bound(changes_, time_s, {}, &Change::first);
    return later == changes_.begin() ? before_ : std::prev(later)->second;
  }

  /// Whether it had this value at any time in a span.
  bool was(const Value& value, double from_s, double until_s) const {
    return at(from_s) == value || std::ranges::any_of(changes_, [&](const Change& change) {
             return change.first > from_s && change.first <= until_s && change.second == value;
           });
  }

  /// Longer than a frame of speech is ever followed.
  static constexpr double kept_s = 5;

 private:
  using Change = std::pair<double, Value>;

  Value before_;
  std::deque<Change> changes_;
};

}  // namespace talkaround::experiment
