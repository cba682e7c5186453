#pragma once

#include <array>
#include <span>
#include <vector>
#include <volk/volk_alloc.hh>

#include "phy/code/polar_code.hpp"
#include "phy/code/polar_kernels.hpp"

namespace talkaround::phy {

/// Successive-cancellation list decoding.
class PolarDecoder {
 public:
  explicit PolarDecoder(const PolarCode& code);

  /// Follows the `paths` likeliest paths: 1, `short_list` or `long_list`.
  void decode(std::span<const Belief> beliefs, int paths);

  /// The transform's input along one path of the last decode. Rank 0 is the likeliest. It lasts
  /// until the next call.
  const PolarWord& input_word(int rank);

  /// The sum of the beliefs that a path of the last list went against.
  int penalty(int rank) const { return ranking_[rank] / long_list; }

 private:
  int paths_ = 1;
  std::vector<PartShape> shapes_;
  volk::vector<Piece> inputs_;
  /// Each path's penalty times `long_list`, plus its place.
  std::array<int, long_list> ranking_{};
  PolarWord word_;
};

}  // namespace talkaround::phy
