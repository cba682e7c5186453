#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "core/units.hpp"
#include "phy/profile.hpp"

namespace talkaround::phy {

/// The preamble is correlated in segments so short that a carrier offset hardly turns them. The
/// segments are then summed as they are, and once for each of a few trial offsets to either side.
inline constexpr int segment_symbols = 4;
inline constexpr int segments_each_side = preamble_symbols / segment_symbols / 2;
inline constexpr int trials_each_side = 2;
/// For the segments after the preamble's middle. Those before it turn as far the other way.
using SegmentTurns = std::array<std::array<Sample, segments_each_side>, trials_each_side>;

/// `score_preamble` scores up to so many positions, and reads so many values beyond the last.
inline constexpr int most_scored_positions = 384;
inline constexpr int preamble_reach = 2 * (preamble_symbols - 1);

/// So many that they fill whole vectors.
inline constexpr int taps_multiple = 8;

/// Larger values are damage, not signal, and their squares would overflow further on.
inline constexpr float largest_component = 1e9f;

/// Keeps silence from dividing by zero.
inline constexpr float least_energy = 1e-30f;

/// Of some samples: their sum, the sum of their powers, and the highest of those.
struct Totals {
  Sample sum = 0;
  float energy = 0;
  float peak = 0;

  void add(Sample sample) {
    const float power = sample.real() * sample.real() + sample.imag() * sample.imag();
    *this = {sum + sample, energy + power, std::max(peak, power)};
  }
};

/// The loops that VOLK lacks, or runs at a fraction of their speed. Each exists as SIMD code and as
/// a plain reference.
struct Kernels {
  /// Replaces NaN, infinities and anything beyond `largest_component` by zero.
  void (*sanitise)(std::span<const float> input, std::span<float> output);

  /// The sum of `samples` times the conjugate of `reference`, which may be the shorter.
  Sample (*correlate)(std::span<const Sample> samples, std::span<const Sample> reference);

  /// sum += scale * term.
  void (*accumulate)(std::span<Sample> sum, std::span<const Sample> term, Sample scale);

  /// sum = the sum over k of scales[k] times row k, where each row is as long as `sum`.
  void (*combine)(std::span<const Sample> rows, std::span<const Sample> scales,
                  std::span<Sample> sum);

  /// output[i] = the sum over k of tap k times samples[i * stride + k]. Each tap is given twice,
  /// and their number is a multiple of `taps_multiple`.
  void (*filter_strided)(std::span<const Sample> samples, int stride, std::span<const float> taps,
                         std::span<Sample> output);

  /// For each position in a signal at two values a symbol, the share of the energy there, from 0 to
  /// 1, that the preamble explains at the best trial offset.
  void (*score_preamble)(std::span<const float> in_phase, std::span<const float> quadrature,
                         const SegmentTurns& turns, std::span<float> scores);

  /// values = limit * tanh(scale * values), to within 2.5% of the limit.
  void (*soft_limit)(std::span<float> values, float scale, float limit);

  Totals (*totals)(std::span<const Sample> samples);
};

const Kernels& plain_kernels();

/// For the best instruction set that this processor has.
Kernels simd_kernels();

/// The SIMD kernels, or the plain ones when TALKAROUND_PLAIN_KERNELS is set in the environment.
const Kernels& kernels();

}  // namespace talkaround::phy
