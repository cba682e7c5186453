#pragma once

#include <cstdint>
#include <limits>
#include <span>

#include "phy/code/polar_code.hpp"

namespace talkaround::phy {

/// A log-likelihood ratio on any scale, positive for a zero bit. Whole numbers make every processor
/// decode alike.
using Belief = std::int16_t;

/// In a bit that is never sent. All the other beliefs of a word together must stay under it.
inline constexpr Belief certain_zero = std::numeric_limits<Belief>::max();

inline constexpr int short_list = 8;
inline constexpr int long_list = 32;

/// Code bits are packed in pieces of this many, the first in the lowest place.
inline constexpr int piece_bits = 16;
using Piece = std::int16_t;

/// What the inputs of a part of a polar code allow its bits to be.
enum class PartShape : std::uint8_t { zeros, repetition, even_parity, anything, other };

/// One decoding. All but `beliefs` have a row of values for each item, with one value a path.
struct PolarJob {
  /// Parts are numbered as in a heap: 1 is the whole code, and the halves of n are 2n and 2n + 1.
  std::span<const PartShape> shapes;
  std::span<const Belief> beliefs;
  /// 1, `short_list` or `long_list`.
  int paths;

  /// Gets the pieces of each path's input to the transform.
  std::span<Piece> inputs;
  /// Gets one row: the sum of the beliefs that each path of a list went against.
  std::span<Belief> penalties;
};

/// Successive cancellation, with the best instruction set that this processor has.
void simd_decode_polar(const PolarJob& job);
/// The same with the instructions that every processor of its kind has.
void plain_decode_polar(const PolarJob& job);

}  // namespace talkaround::phy
