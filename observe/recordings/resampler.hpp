#pragma once

#include <memory>
#include <span>

#include "core/units.hpp"

struct soxr;

namespace talkaround::observe {

/// Gathers a stream in memory at another rate. It keeps 91% of the narrower band.
class Resampler {
 public:
  /// Throws an InputError for rates that are too far apart.
  Resampler(double from_rate_hz, double to_rate_hz);

  double length_s() const { return static_cast<double>(samples_.size()) / to_rate_hz_; }

  /// An empty block drains it.
  void add(std::span<const Sample> block);
  std::vector<Sample> finish();

 private:
  double from_rate_hz_;
  double to_rate_hz_;
  std::shared_ptr<soxr> resampler_;
  std::vector<Sample> samples_;
};

}  // namespace talkaround::observe
