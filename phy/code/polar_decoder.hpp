#pragma once

#include <array>
#include <span>
#include <vector>
#include <volk/volk_alloc.hh>

#include "phy/code/polar_code.hpp"
#include "phy/kernels.hpp"

namespace talkaround::phy {

inline constexpr int longest_list = longest_row;
static_assert(longest_list <= PolarWord::most_columns);

/// Successive-cancellation list decoding. A belief is a log-likelihood ratio on any scale, positive
/// for a zero bit. Every buffer holds one row for each bit and one column for each path, so the
/// kernels work on all paths at once.
class PolarDecoder {
 public:
  explicit PolarDecoder(const PolarCode& code);

  /// Follows the `paths` likeliest paths. One path is plain successive cancellation. The beliefs in
  /// the bits that are never sent must outweigh all others.
  void decode(std::span<const float> beliefs, int paths);

  /// The transform's input along one path of the last decode. Rank 0 is the likeliest.
  PolarWord input_word(int rank) const;

  /// The sum of the beliefs that a path of the last list went against.
  float penalty(int rank) const { return penalties_[ranking_[rank]]; }

 private:
  /// For each path, the path that it was before a part of the code was decoded.
  using Origins = std::array<std::int32_t, longest_list>;

  /// What the inputs of a part of the code allow its bits to be.
  enum class Shape : std::uint8_t { zeros, repetition, even_parity, anything, other };

  static Shape shape_of(const PolarCode& code, int first, int bits);

  // Parts are numbered as in a heap: 1 is the whole code, and the halves of n are 2n and 2n + 1.
  // Each fills `signs` with the part's code bits. Those that return whether the paths changed
  // places fill `origins` only if they did.
  void decode_alone(int part, std::span<float> beliefs, std::span<float> signs);
  bool decode_part(int part, std::span<float> beliefs, std::span<float> signs, Origins& origins);
  bool decode_halves(int part, std::span<float> beliefs, std::span<float> signs, Origins& origins);
  bool decode_repetition(std::span<const float> beliefs, std::span<float> signs, Origins& origins);

  std::span<float> penalties() { return std::span(penalties_).first(paths_); }

  const Kernels& kernels_ = kernels();
  int length_;
  int paths_ = 1;
  std::vector<Shape> shapes_;
  volk::vector<float> beliefs_;  // each level of the recursion follows the one above it
  volk::vector<float> signs_;
  std::array<float, 2 * longest_list> penalties_{};  // the paths', then their rejected choices'
  Origins ranking_{};
  std::array<PolarWord, longest_list> code_words_;
};

}  // namespace talkaround::phy
