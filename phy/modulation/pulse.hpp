#pragma once

#include <span>
#include <vector>
#include <volk/volk_alloc.hh>

#include "core/units.hpp"
#include "phy/profile.hpp"

namespace talkaround::phy {

/// The pulse at `oversampling` times the sample rate, with unit energy at the sample rate.
std::vector<float> pulse_taps(const Pulse& pulse, int oversampling = 1);

/// Roughly how a burst's power lies over frequency, whatever its pulse: 1 at its centre.
double burst_density_at(double cycles_per_symbol);

/// The pulse's matched filter, read at any instant between samples.
class MatchedFilter {
 public:
  explicit MatchedFilter(const Pulse& pulse);

  /// How many samples one output reads.
  int length() const { return length_; }

  /// Fills `output` with one value every `stride` samples, for pulses of which the first begins
  /// `start` samples into `samples`.
  void apply(std::span<const Sample> samples, double start, int stride,
             std::span<Sample> output) const;

  /// The nearest start that `apply` can resolve.
  double quantised(double start) const;

 private:
  int phases_;
  int length_;
  /// Each tap stands twice, for the two components of a sample.
  volk::vector<float> taps_by_phase_;
};

}  // namespace talkaround::phy
