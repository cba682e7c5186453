#pragma once

#include <array>
#include <memory>

#include "amplifier/drive.hpp"

namespace talkaround::air {

/// A site's amplifier, as it truly is.
struct PowerStage {
  /// How its node drives it, which the node knows too. Null if the transmitter is linear.
  std::shared_ptr<const amplifier::Drive> drive;
  /// How much more gain there is ahead of it than its table says.
  double drift_db = 0;

  std::string key() const;
};

/// Nothing reaches a receiver from further off its frequency.
inline constexpr double furthest_neighbour_hz = 400e3;

/// The amplitude that a radio's filter passes: all within 100 kHz, and none from 150 kHz on.
double channel_filter_gain(double offset_hz);

/// A burst as it leaves an antenna. It is held at four times the sample rate, so that what an
/// amplifier spreads, or a neighbour sends, does not fold back into a receiver's band.
class Radiation {
 public:
  /// What `heard_at` gives begins this much before the burst, and ends as much after it.
  static constexpr int lead_samples = 32;

  /// `driven` are the samples as its node's drive made them.
  Radiation(std::span<const Sample> driven, const PowerStage& stage);

  /// Behind the filter of a radio that is tuned this far below the sender.
  std::vector<Sample> heard_at(double offset_hz) const;

  /// As the sum of the powers at the sample rate.
  double energy() const;

  static constexpr int phases = 4;

 private:
  /// Each has every fourth value.
  std::array<std::vector<Sample>, phases> phases_;
};

/// A modulator's burst, through a node's drive, its amplifier and a receiver's filter. It begins
/// `Radiation::lead_samples` early.
std::vector<Sample> driven_and_heard(std::span<const Sample> burst, const PowerStage& stage,
                                     double offset_hz);

}  // namespace talkaround::air
