#pragma once

#include "experiment/measure/capture.hpp"

namespace talkaround::experiment {

/// What a spectrum analyser would show that looked at every frequency all the time.
class Trace {
 public:
  /// Of the samples times the weights, through a Gaussian filter that is `resolution_hz` wide at
  /// 3 dB. Throws an InputError if they are too short for that.
  Trace(const Capture& capture, std::span<const float> weights, double resolution_hz);

  double bin_hz() const { return bin_hz_; }

  /// The energy in a band, over the sum of the weights' squares. For a steady signal, its power.
  double power_in(double centre_hz, double width_hz) const;
  /// The highest power that the filter passed there. A steady tone gives its own.
  double peak_at(double offset_hz) const;
  double total_power() const { return powers_below_.back(); }

 private:
  double place_of(double offset_hz) const;
  double power_under(double offset_hz) const;

  double bin_hz_;
  /// From the lowest frequency up. The first has one more than there are bins.
  std::vector<double> powers_below_;
  std::vector<float> peaks_;
};

}  // namespace talkaround::experiment
