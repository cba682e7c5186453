#pragma once

#include <array>
#include <bit>
#include <cstdint>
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

/// `score_preamble` reads this many values beyond the last position that it scores.
inline constexpr int preamble_reach = 2 * (preamble_symbols - 1);

/// Larger values are damage, not signal, and their squares would overflow further on.
inline constexpr float largest_component = 1e9f;

/// Keeps silence from dividing by zero.
inline constexpr float least_energy = 1e-30f;

struct PeakAndEnergy {
  float peak = 0;
  float energy = 0;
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

  /// For each position in a signal at two values a symbol, the share of the energy there, from 0 to
  /// 1, that the preamble explains at the best trial offset.
  void (*score_preamble)(std::span<const float> in_phase, std::span<const float> quadrature,
                         const SegmentTurns& turns, std::span<float> scores);

  /// values = limit * tanh(scale * values), to within 2.5% of the limit.
  void (*soft_limit)(std::span<float> values, float scale, float limit);

  /// The min-sum belief in the exclusive-or of two bits, one from each half of `beliefs`.
  void (*believe_xor)(std::span<const float> beliefs, std::span<float> output);

  /// The belief in the second of two bits, given their exclusive-or as a sign.
  void (*believe_second)(std::span<const float> beliefs, std::span<const float> xor_signs,
                         std::span<float> output);

  /// Within each row of `origins.size()` values, row[i] = the former row[origins[i]].
  void (*reorder_rows)(std::span<float> rows, std::span<const std::int32_t> origins);

  // The next three decide a part of a polar code on every path of a list. `beliefs` and `signs`
  // have a row for each bit and a column for each path. A path's penalty grows by each belief that
  // it goes against.

  /// Every bit is zero.
  void (*take_zeros)(std::span<const float> beliefs, std::span<float> penalties,
                     std::span<float> signs);

  /// The bits are all alike, and take their likelier value. `penalties` is twice as long as a row:
  /// its second half gets what the other value would have cost.
  void (*take_repetition)(std::span<const float> beliefs, std::span<float> penalties,
                          std::span<float> signs);

  /// Each bit takes its likelier value. Returns whether that is all that a list would do: no path
  /// could go against one belief and still beat the worst.
  bool (*take_likelier)(std::span<const float> beliefs, std::span<const float> penalties,
                        std::span<float> signs);

  /// Sets a bit for each value in the lower half, by `ranking_key`. Their count is even, and 64 at
  /// the most.
  std::uint64_t (*lower_half)(std::span<const float> values);

  /// Of the samples whose components these are: the highest power, and the sum of all.
  PeakAndEnergy (*peak_and_energy)(std::span<const float> values);
};

inline constexpr int longest_row = 32;

/// A value that is not negative sorts as its bits do. The index replaces the last few, so that no
/// two keys are equal.
inline constexpr std::int32_t ranking_index_bits = 2 * longest_row - 1;
constexpr std::int32_t ranking_key(float value, std::int32_t index) {
  return (std::bit_cast<std::int32_t>(value) & ~ranking_index_bits) | index;
}

const Kernels& plain_kernels();

/// For the best instruction set that this processor has.
Kernels simd_kernels();

/// The SIMD kernels, or the plain ones when TALKAROUND_PLAIN_KERNELS is set in the environment.
const Kernels& kernels();

}  // namespace talkaround::phy
