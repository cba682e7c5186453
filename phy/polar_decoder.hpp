#pragma once

#include <array>
#include <span>
#include <vector>

#include "phy/kernels.hpp"
#include "phy/polar_code.hpp"

namespace talkaround::phy {

inline constexpr int longest_list = longest_row;

/// Successive-cancellation list decoding. A belief is a log-likelihood ratio on any scale, positive
/// for a zero bit. Every buffer holds one row for each bit and one column for each path, so the
/// kernels work on all paths at once.
class PolarDecoder {
 public:
  explicit PolarDecoder(const PolarCode& code);

  /// Follows the `paths` likeliest paths. One path is plain successive cancellation.
  void decode(std::span<const float> beliefs, int paths);

  /// The transform's input along one path of the last decode. Rank 0 is the likeliest.
  PolarWord input_word(int rank) const;

 private:
  /// For each path, the path that it was before a part of the code was decoded.
  using Origins = std::array<std::int32_t, longest_list>;

  // Each fills `signs` with the part's code bits. Those that return whether the paths changed
  // places fill `origins` only if they did.
  bool decode_part(int first, std::span<float> beliefs, std::span<float> signs, Origins& origins);
  bool decode_halves(int first, std::span<float> beliefs, std::span<float> signs, Origins& origins);
  void decode_zeros(std::span<const float> beliefs, std::span<float> signs);
  bool decode_repetition(std::span<const float> beliefs, std::span<float> signs, Origins& origins);

  int message_bits(int first, int count) const {
    return message_bits_before_[first + count] - message_bits_before_[first];
  }

  const Kernels& kernels_ = kernels();
  int length_;
  int paths_ = 1;
  std::vector<int> message_bits_before_;
  std::vector<float> beliefs_;  // each level of the recursion follows the one above it
  std::vector<float> signs_;
  std::array<float, longest_list> penalties_{};
  Origins ranking_{};
};

}  // namespace talkaround::phy
