#pragma once

#include "air/bursts/curves.hpp"
#include "air/interferer.hpp"
#include "air/radiation.hpp"

namespace talkaround::air {

/// Where a receiver's own burst lies against one that it hears. While it sends it cannot follow a
/// carrier, and the carrier's going and return are clicks.
enum class OwnBurst { far, just_before, just_after };

inline constexpr std::size_t own_burst_places = 3;
/// With a longer gap it counts as far.
inline constexpr int own_burst_reach_symbols = 24;

/// By how much some carriers raise the need of a burst, which depends on what they are saying.
struct Rises {
  /// They repeat after this.
  double length_s;
  /// For each `OwnBurst`: of bursts that start at about even steps through that time, from when
  /// the last carrier came on.
  std::array<std::vector<float>, own_burst_places> rises_db;
};

/// A burst on another frequency, as it lies over a wanted one.
struct Neighbour {
  /// The receiver meets its start or its end as a new carrier, so the lateness counts to this step.
  static constexpr double lateness_step = 0.4;

  PowerStage power_stage;
  std::int64_t offset_hz = 0;
  /// As for `Strain::overlap`.
  double lateness = 0;
};

/// How the real receiver does with one format, in cases that are too many for stored curves. Each
/// is measured when it is first asked for, and lasts as long as this.
class Responses {
 public:
  virtual ~Responses() = default;

  /// For tones, FM carriers and recordings that are on together, each as the receiver gets it.
  virtual const Rises& rises_beside(std::span<const Interferer> carriers,
                                    double burst_offset_hz) = 0;

  /// Beside one that would have this Es/N0 on the channel. Every case gets the same draws.
  virtual const Need& need_beside(const Neighbour& neighbour, double level_db) = 0;

  /// The share of a sender's power that the receiver takes for noise.
  virtual double distortion_of(const PowerStage& sender) = 0;
};

}  // namespace talkaround::air
