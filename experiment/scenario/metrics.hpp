#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <string_view>

namespace talkaround::experiment {

/// One number that sums up a run. Sweeps tabulate it, expectations bound it, and `compare` tests
/// it.
struct Metric {
  /// A cost is best at 0, and has no ceiling. A share is best at 100%, and a score at 1.
  enum class Kind { cost, share, score };

  std::string_view name;
  std::string_view label;
  Kind kind = Kind::cost;

  bool is_more_better() const { return kind != Kind::cost; }
  std::optional<double> ceiling() const {
    return is_more_better() ? std::optional(kind == Kind::share ? 100.0 : 1.0) : std::nullopt;
  }
};

/// In the order of the CSV files' columns, so new ones go at the end.
inline constexpr std::array<Metric, 20> metrics{
    {{"delivered_percent", "Frames delivered, %", Metric::Kind::share},
     {"mouth_to_ear_ms", "Mouth to ear, mean, ms"},
     {"airtime_percent", "Airtime of all radios, % of the run"},
     {"access_ms", "Access, mean, ms"},
     {"granted_percent", "Presses granted, %", Metric::Kind::share},
     {"expectations_met_percent", "Expectations met, %", Metric::Kind::share},
     {"heard_percent", "Heard, % of what was said", Metric::Kind::share},
     {"whole_percent", "Whole, % of spurts at listeners", Metric::Kind::share},
     {"bursts_per_frame", "Bursts a frame"},
     {"protocol_faults", "Protocol faults a run"},
     {"two_talkers_s", "Time with two talkers, s a run"},
     {"access_p95_ms", "Access, 95th percentile, ms"},
     {"mouth_to_ear_p95_ms", "Mouth to ear, 95th percentile, ms"},
     {"unserved_presses", "Unserved presses a run"},
     {"worst_listener_percent", "Heard by the worst listener, %", Metric::Kind::share},
     {"alerts_arrived_percent", "Alerts that arrived, %", Metric::Kind::share},
     {"alert_delay_p95_s", "Delay of alerts, 95th percentile, s"},
     {"messages_arrived_percent", "Messages that arrived, %", Metric::Kind::share},
     {"message_delay_p95_s", "Delay of messages, 95th percentile, s"},
     {"intelligibility", "Intelligibility, from 0 to 1", Metric::Kind::score}}};

/// `metrics.size()` if there is none of this name.
constexpr std::size_t metric_index(std::string_view name) {
  return std::ranges::find(metrics, name, &Metric::name) - metrics.begin();
}

/// One run's, in the order of `metrics`. One is missing if the run had nothing to measure it on.
using Figures = std::array<std::optional<double>, metrics.size()>;

}  // namespace talkaround::experiment
