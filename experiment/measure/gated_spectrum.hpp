#pragma once

#include "experiment/measure/analyser.hpp"
#include "experiment/measure/gate.hpp"

namespace talkaround::experiment {

/// A transmitter's mean spectrum, and the part of it that is the recording's own noise. Powers are
/// shares of the whole.
class GatedSpectrum {
 public:
  /// Of a power, so much noise has raised it by half a decibel.
  static constexpr double half_decibel_share = 0.11;
  /// Narrower bands hold too few looks at the noise.
  static constexpr double least_judged_width_hz = 2000;

  GatedSpectrum(const Capture& capture, const Gate& gate, double resolution_hz);

  const Trace& trace() const { return trace_; }
  double share_in(double centre_hz, double width_hz) const;

  /// Read in the gaps. With none, it is the floor of the spectrum, which may be the transmitter's.
  double noise_in(double centre_hz, double width_hz) const;
  /// Whether the noise adds over half a decibel there.
  bool is_noisy(double centre_hz, double width_hz) const;

  /// The offsets with 0.5% of the power beyond each, once the noise is taken away.
  std::pair<double, double> occupied_band_hz() const;
  double centre_of(std::pair<double, double> band_hz) const;

 private:
  double signal_in(double centre_hz, double width_hz) const;

  double rate_hz_;
  Trace trace_;
  std::optional<Trace> gaps_;
  double floor_per_hz_ = 0;
};

}  // namespace talkaround::experiment
