#include "air/kernels.hpp"

#include "core/filter.hpp"

namespace talkaround::air {

void add_turning(std::span<Sample> sum, std::span<const Sample> samples, Sample gain,
                 double cycles_per_sample) {
  static const auto chosen = wants_plain_kernels() ? plain_add_turning : simd_add_turning;
  chosen(sum, samples, gain, cycles_per_sample);
}

void plain_add_turning(std::span<Sample> sum, std::span<const Sample> samples, Sample gain,
                       double cycles_per_sample) {
  for (std::size_t i = 0; i < samples.size(); ++i) {
    sum[i] += samples[i] * gain * phasor(static_cast<double>(i) * cycles_per_sample);
  }
}

}  // namespace talkaround::air
