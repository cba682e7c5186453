#pragma once

#include "core/time.hpp"

namespace talkaround::mac {

/// The time that a group keeps among itself, and that every burst carries. Where wall clocks are
/// right it is Unix time. It comes round in 17 years.
struct GroupTime {
  using Ticks = std::chrono::duration<std::int64_t, std::ratio<1, 32>>;
  static constexpr int bits = 34;
  static constexpr std::int64_t end = std::int64_t{1} << bits;

  std::int64_t ticks = 0;

  GroupTime operator+(Duration span) const {
    return {(ticks + std::chrono::floor<Ticks>(span).count()) & (end - 1)};
  }

  GroupTime whole_seconds() const { return {ticks - ticks % Ticks::period::den}; }

  /// The shorter way round.
  Duration operator-(GroupTime other) const {
    return Ticks(((ticks - other.ticks + end / 2) & (end - 1)) - end / 2);
  }

  bool operator==(const GroupTime&) const = default;
};

/// How far a burst's time may lie from a node's own, either way. With the sender's clock as far
/// ahead, what passes is still under a minute old.
inline constexpr Duration time_window = 25s;

/// What a node knows of the time when it is switched on.
struct ClockStart {
  enum class Trust {
    /// It takes another time only from a neighbour that has answered its challenge.
    proven,
    /// It cannot transmit. With no wall clock it takes the latest time that it hears.
    latest,
    /// It measures, or reads a recording, and takes each burst at its own time.
    any
  };

  /// None if the wall clock is known to be wrong.
  std::optional<GroupTime> by_wall_clock = GroupTime();
  /// When it last sent or took a burst, so that it takes none from before then a second time.
  std::optional<GroupTime> used_until;
  Trust trust = Trust::proven;
};

}  // namespace talkaround::mac
