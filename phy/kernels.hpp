#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "core/units.hpp"
#include "phy/profile.hpp"

namespace talkaround::phy {

/// The preamble is correlated in segments so short that a carrier offset hardly turns them. The
/// segments are then summed once for each of a few trial offsets.
inline constexpr int segment_symbols = 4;
inline constexpr int preamble_segments = preamble_symbols / segment_symbols;
inline constexpr int trial_offsets = 5;
using SegmentTurns = std::array<std::array<Sample, preamble_segments>, trial_offsets>;

/// `score_preamble` reads this many values beyond the last position that it scores.
inline constexpr int preamble_reach = 2 * (preamble_symbols - 1);

/// Larger values are damage, not signal, and their squares would overflow further on.
inline constexpr float largest_component = 1e9f;

/// Keeps silence from dividing by zero.
inline constexpr float least_energy = 1e-30f;

/// The loops that VOLK lacks. Each exists as SIMD code and as a plain reference.
struct Kernels {
  /// Replaces NaN, infinities and anything beyond `largest_component` by zero.
  void (*sanitise)(std::span<const float> input, std::span<float> output);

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
};

inline constexpr int longest_row = 32;

const Kernels& plain_kernels();

/// For the best instruction set that this processor has.
Kernels simd_kernels();

/// The SIMD kernels, or the plain ones when TALKAROUND_PLAIN_KERNELS is set in the environment.
const Kernels& kernels();

}  // namespace talkaround::phy
