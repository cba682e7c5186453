#pragma once

#include "experiment/scenario/scenario.hpp"
#include "experiment/scenario/world_settings.hpp"

namespace talkaround::experiment {

/// Draws times for one table of a scenario, within its `at_s` and `for_s`.
class Chance {
 public:
  /// `number` sets it apart from other tables of that name.
  Chance(settings::TableReader& table, std::string_view name, int number, const Scenario& scenario)
      : random_(Random(scenario.world.seed).fork(name).fork(std::to_string(number))),
        from_s_(table.number("at_s", time_range_s, 0)),
        until_s_(std::min(scenario.duration_s,
                          from_s_ + table.number("for_s", time_range_s, scenario.duration_s))),
        mean_length_s_(table.number("mean_length_s", {0.001, 3600}, 1)) {
    if (from_s_ >= scenario.duration_s) {
      table.fail("at_s", fmt::format("must be before the end, at {} s", scenario.duration_s));
    }
  }

  static std::int64_t read_count(settings::TableReader& table, std::string_view key) {
    return table.integer(key, {0, 10'000}, 0);
  }

  Random& random() { return random_; }
  std::size_t below(std::size_t count) { return random_.integer(0, static_cast<int>(count) - 1); }

  std::pair<double, double> any_span_s() {
    const double from_s = random_.uniform(from_s_, until_s_);
    const double length_s = -mean_length_s_ * std::log1p(-random_.uniform(0, 1));
    return {rounded(from_s, 3), rounded(std::min(from_s + length_s, until_s_), 3)};
  }

 private:
  Random random_;
  double from_s_;
  double until_s_;
  double mean_length_s_;
};

}  // namespace talkaround::experiment
