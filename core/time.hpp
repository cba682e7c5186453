#pragma once

#include <chrono>
#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <optional>

namespace talkaround {

using namespace std::chrono_literals;

using Duration = std::chrono::nanoseconds;

/// A node's own clock: the count of its radio's samples. It has no `now()`, because time reaches a
/// node only as the timestamps of those samples.
struct NodeClock {};
using Instant = std::chrono::time_point<NodeClock, Duration>;

/// Every profile runs at this rate, which all supported USRPs produce exactly.
inline constexpr int sample_rate_hz = 250'000;
inline constexpr Duration sample_period = Duration{1s} / sample_rate_hz;

using SampleIndex = std::int64_t;

constexpr Instant time_of_sample(SampleIndex index) { return Instant{index * sample_period}; }

constexpr SampleIndex nearest_sample(Instant time) {
  using Samples = std::chrono::duration<SampleIndex, std::ratio<1, sample_rate_hz>>;
  return std::chrono::round<Samples>(time.time_since_epoch()).count();
}

constexpr double to_seconds(Duration span) { return std::chrono::duration<double>(span).count(); }

inline Duration from_seconds(double seconds) { return Duration{std::llround(seconds * 1e9)}; }

/// The earlier of two deadlines, where none means never.
constexpr std::optional<Instant> earliest(std::optional<Instant> a, std::optional<Instant> b) {
  return a && (!b || *a < *b) ? a : b;
}

constexpr std::optional<Instant> earliest(std::initializer_list<std::optional<Instant>> deadlines) {
  std::optional<Instant> first;
  for (const std::optional<Instant>& deadline : deadlines) {
    first = earliest(first, deadline);
  }
  return first;
}

/// Whether a deadline is set and has come.
constexpr bool is_due(std::optional<Instant> deadline, Instant now) {
  return deadline && *deadline <= now;
}

}  // namespace talkaround
