#pragma once

#include <span>

#include "core/units.hpp"

namespace talkaround::amplifier {

/// Each exists as SIMD code and as a plain reference.
struct Kernels {
  /// Multiplies each sample by the gain at its magnitude. The gains stand at even steps from 0 to
  /// `top`, and the last stands twice. A larger sample is first cut to `top`.
  void (*apply_gains)(std::span<const Sample> gains, float top, std::span<Sample> samples);

  /// samples += scale * pulse.
  void (*add_pulse)(std::span<Sample> samples, std::span<const float> pulse, Sample scale);

  /// The index of the first sample whose power is over the limit, or else their count.
  std::size_t (*find_over)(std::span<const Sample> samples, float limit_power);
};

Kernels plain_kernels();
Kernels simd_kernels();

/// The SIMD kernels, or the plain ones when TALKAROUND_PLAIN_KERNELS is set in the environment.
const Kernels& kernels();

}  // namespace talkaround::amplifier
