#pragma once

#include <span>
#include <vector>

#include "core/units.hpp"
#include "phy/profile.hpp"

namespace talkaround::phy {

/// By their bits, the first of which is the most significant. Neighbours differ in one bit, and the
/// mean power is 1.
std::span<const Sample> constellation_of(Modulation modulation);

/// Tells what a burst's symbols are likely to have been. A *matched* symbol is what was received
/// times the conjugate of its gain.
class Slicer {
 public:
  explicit Slicer(const BurstFormat& format);

  bool has_constant_power() const { return modulation_ != Modulation::qam16; }
  /// The squared distance between neighbouring points, against QPSK's.
  float spacing() const { return spacing_; }

  // Where the points differ in power, one of these must come before each of the calls below.
  void assume_gain(std::span<const Sample> gain);
  /// An equaliser's output is shrunk by the share that it explains.
  void assume_equalised(std::span<const Sample> output);

  /// Replaces each symbol by the mean of what it may have been.
  void soften(std::span<Sample> matched, float noise_power);
  /// The mean power of each, after `soften`. Only where the points differ in power.
  std::span<float> powers() { return powers_; }

  /// For each bit of each symbol, positive for a zero, on any scale. They last until the next call.
  std::span<const float> beliefs(std::span<const Sample> matched);

 private:
  using Fits = std::array<float, 16>;

  /// Each point's log-likelihood, times half the noise's power.
  Fits fits_of(Sample matched, float gain_power) const;

  Modulation modulation_;
  std::span<const Sample> points_;
  float spacing_;
  std::vector<float> powers_;
  std::vector<float> beliefs_;
};

}  // namespace talkaround::phy
