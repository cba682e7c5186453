#pragma once

#include "phy/delay_line.hpp"
#include "phy/profile.hpp"

namespace talkaround::phy {

/// Zeroes impulses, as from an ignition. An impulse stands far above the samples on both sides of
/// it, which the start of a burst does not.
class Blanker {
 public:
  explicit Blanker(const Pulse& pulse);

  /// How far it looks to each side: over several symbols, between which a burst's power dips.
  std::size_t delay_samples() const { return piece_samples_; }

  void restart() { line_.clear(); }
  /// Replaces the chunk by the one that began `delay_samples` before it.
  void process(std::span<Sample> chunk);

  /// Over about the last half second.
  double impulses_per_s() const;

 private:
  float level_of(std::span<const Sample> piece) const;
  void blank(std::span<const Sample> seen, std::span<Sample> chunk);

  std::size_t piece_samples_;
  DelayLine line_;
  float last_energy_ = 0;
  double count_ = 0;
};

}  // namespace talkaround::phy
