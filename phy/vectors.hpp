#pragma once

// VOLK's kernels over spans. The unaligned variants are named on purpose: VOLK's dispatcher would
// choose by address, and a seeded run would then round differently from one time to the next.

#include <volk/volk.h>

#include <algorithm>
#include <span>

#include "core/filter.hpp"
#include "core/units.hpp"
#include "phy/kernels.hpp"

namespace talkaround::phy {

template <typename Element>
unsigned points(std::span<Element> values) {
  return static_cast<unsigned>(values.size());
}

/// The sum of `samples` times the conjugate of `reference`.
inline Sample correlate(std::span<const Sample> samples, std::span<const Sample> reference) {
  return kernels().correlate(samples, reference);
}

inline float energy(std::span<const Sample> samples) { return correlate(samples, samples).real(); }

inline void multiply(std::span<const Sample> a, std::span<const Sample> b,
                     std::span<Sample> product) {
  volk_32fc_x2_multiply_32fc_u(product.data(), a.data(), b.data(), points(product));
}

inline void multiply(std::span<const float> a, std::span<const float> b, std::span<float> product) {
  volk_32f_x2_multiply_32f_u(product.data(), a.data(), b.data(), points(product));
}

inline void magnitudes_squared(std::span<const Sample> samples, std::span<float> powers) {
  volk_32fc_magnitude_squared_32f_u(powers.data(), samples.data(), points(powers));
}

inline void multiply_conjugate(std::span<const Sample> a, std::span<const Sample> conjugated,
                               std::span<Sample> product) {
  volk_32fc_x2_multiply_conjugate_32fc_u(product.data(), a.data(), conjugated.data(),
                                         points(product));
}

/// Moves a signal up in frequency. Its first sample is turned by `phase`.
inline void shift_frequency(std::span<const Sample> samples, double cycles_per_sample,
                            std::span<Sample> shifted, Sample phase = 1) {
  volk_32fc_s32fc_x2_rotator_32fc_u(shifted.data(), samples.data(), phasor(cycles_per_sample),
                                    &phase, points(shifted));
}

}  // namespace talkaround::phy
