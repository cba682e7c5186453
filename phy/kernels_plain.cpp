#include <algorithm>

#include "core/filter.hpp"
#include "phy/kernels.hpp"

namespace talkaround::phy {
namespace {

void sanitise(std::span<const float> input, std::span<float> output) {
  for (std::size_t i = 0; i < output.size(); ++i) {
    output[i] = std::abs(input[i]) < largest_component ? input[i] : 0;
  }
}

Sample correlate_samples(std::span<const Sample> samples, std::span<const Sample> reference) {
  Sample sum = 0;
  for (std::size_t i = 0; i < reference.size(); ++i) {
    sum += samples[i] * std::conj(reference[i]);
  }
  return sum;
}

void accumulate(std::span<Sample> sum, std::span<const Sample> term, Sample scale) {
  for (std::size_t i = 0; i < sum.size(); ++i) {
    sum[i] += scale * term[i];
  }
}

void combine(std::span<const Sample> rows, std::span<const Sample> scales, std::span<Sample> sum) {
  std::ranges::fill(sum, Sample());
  for (std::size_t k = 0; k < scales.size(); ++k) {
    accumulate(sum, rows.subspan(k * sum.size()), scales[k]);
  }
}

void filter_strided(std::span<const Sample> samples, int stride, std::span<const float> taps,
                    std::span<Sample> output) {
  for (std::size_t i = 0; i < output.size(); ++i) {
    output[i] = 0;
    for (std::size_t k = 0; 2 * k < taps.size(); ++k) {
      output[i] += taps[2 * k] * samples[i * stride + k];
    }
  }
}

Sample turn_of(const SegmentTurns& turns, int trial, int segment) {
  if (trial == 0) {
    return 1;
  }
  const int from_middle = segment - segments_each_side;
  const Sample turn = turns[std::abs(trial) - 1][std::max(from_middle, -1 - from_middle)];
  return (trial < 0) == (from_middle < 0) ? turn : std::conj(turn);
}

void score_preamble(std::span<const float> in_phase, std::span<const float> quadrature,
                    const SegmentTurns& turns, std::span<float> scores) {
  for (std::size_t i = 0; i < scores.size(); ++i) {
    scores[i] = 0;
    for (int trial = -trials_each_side; trial <= trials_each_side; ++trial) {
      Sample sum = 0;
      float energy = least_energy;
      for (int k = 0; k < preamble_symbols; ++k) {
        const Sample value(in_phase[i + 2 * k], quadrature[i + 2 * k]);
        sum += value * known_symbol(preamble_bits, k) * turn_of(turns, trial, k / segment_symbols);
        energy += std::norm(value);
      }
      scores[i] = std::max(scores[i], std::norm(sum) / (preamble_symbols * energy));
    }
  }
}

void soft_limit(std::span<float> values, float scale, float limit) {
  for (float& value : values) {
    const float x = std::clamp(scale * value, -3.0f, 3.0f);
    value = limit * x * (27 + x * x) / (27 + 9 * x * x);
  }
}

Totals totals(std::span<const Sample> samples) {
  Totals found;
  for (const Sample sample : samples) {
    found.add(sample);
  }
  return found;
}

}  // namespace

const Kernels& plain_kernels() {
  static const Kernels plain{sanitise,       correlate_samples, accumulate, combine,
                             filter_strided, score_preamble,    soft_limit, totals};
  return plain;
}

const Kernels& kernels() {
  static const Kernels chosen = wants_plain_kernels() ? plain_kernels() : simd_kernels();
  return chosen;
}

}  // namespace talkaround::phy
