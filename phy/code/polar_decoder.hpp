#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>
#include <volk/volk_alloc.hh>

#include "phy/code/polar_code.hpp"
#include "phy/code/polar_kernels.hpp"

namespace talkaround::phy {

/// Holds for an input of the transform that shares an odd number of ones with the mask, or an even.
struct ParityCheck {
  std::vector<Piece> mask;
  bool is_odd;
};

/// Successive-cancellation list decoding.
class PolarDecoder {
 public:
  explicit PolarDecoder(const PolarCode& code);

  /// Follows the `paths` likeliest paths: 1, `short_list` or `long_list`.
  void decode(std::span<const Belief> beliefs, int paths);

  /// Of the last decode's paths.
  int likeliest() const;
  std::optional<int> likeliest_that_passes(std::span<const ParityCheck> checks) const;

  /// The transform's input along one path. It lasts until the next call.
  const PolarWord& input_word(int path);

  /// The sum of the beliefs that a path of a list went against.
  int penalty(int path) const { return penalties_[path]; }

 private:
  int paths_ = 1;
  std::vector<PartShape> shapes_;
  volk::vector<Piece> inputs_;
  std::array<Belief, long_list> penalties_{};
  PolarWord word_;
};

}  // namespace talkaround::phy
