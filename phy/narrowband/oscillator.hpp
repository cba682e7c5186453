#pragma once

#include <span>
#include <vector>

#include "core/units.hpp"

namespace talkaround::phy::narrowband {

/// The carrier of one transmission, with the mean power of a burst. It rises and falls in 1 ms.
class Oscillator {
 public:
  /// One sample for each frequency. They last until the next call.
  std::span<const Sample> modulate(std::span<const float> deviations_hz, bool is_last);

 private:
  double phase_cycles_ = 0;
  std::size_t sent_ = 0;
  std::vector<Sample> samples_;
};

}  // namespace talkaround::phy::narrowband
