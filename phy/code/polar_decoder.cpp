#include "phy/code/polar_decoder.hpp"

#include <algorithm>
#include <bit>

#include "core/filter.hpp"

namespace talkaround::phy {
namespace {

// An input that shortening holds at zero may count as free, because the beliefs force it anyway.
// Such inputs are scattered, and would otherwise break the code into parts of a few bits.
PartShape shape_of(const PolarCode& code, int first, int bits) {
  const auto count = [](const std::vector<std::uint16_t>& positions, int from, int until) {
    return std::ranges::lower_bound(positions, until) - std::ranges::lower_bound(positions, from);
  };
  const int end = first + bits;
  const auto message_bits = count(code.message_positions, first, end);
  const auto frozen_bits = count(code.sent_positions, first, end) - message_bits;
  if (message_bits == 0) {
    return PartShape::zeros;
  }
  if (message_bits == 1 && count(code.message_positions, end - 1, end) == 1) {
    return PartShape::repetition;
  }
  if (frozen_bits == 1 && count(code.message_positions, first, first + 1) == 0) {
    return PartShape::even_parity;
  }
  return frozen_bits == 0 ? PartShape::anything : PartShape::other;
}

}  // namespace

PolarDecoder::PolarDecoder(const PolarCode& code)
    : shapes_(2 * code.length), inputs_(code.length / piece_bits * long_list) {
  for (int part = 1; part < 2 * code.length; ++part) {
    const int level = static_cast<int>(std::bit_floor(static_cast<unsigned>(part)));
    shapes_[part] = shape_of(code, (part - level) * (code.length / level), code.length / level);
  }
}

void PolarDecoder::decode(std::span<const Belief> beliefs, int paths) {
  static const auto chosen = wants_plain_kernels() ? plain_decode_polar : simd_decode_polar;
  paths_ = paths;
  std::array<Belief, long_list> penalties{};
  chosen({shapes_, beliefs, paths, std::span(inputs_).first(beliefs.size() / piece_bits * paths),
          penalties});
  for (int path = 0; path < paths; ++path) {
    ranking_[path] = penalties[path] * long_list + path;
  }
  std::sort(ranking_.begin(), ranking_.begin() + paths);
}

const PolarWord& PolarDecoder::input_word(int rank) {
  constexpr int pieces_a_limb = 64 / piece_bits;
  const Piece* piece = &inputs_[ranking_[rank] % long_list];
  for (std::size_t left = inputs_.size() / long_list, limb = 0; left > 0; ++limb) {
    std::uint64_t bits = 0;
    for (int index = 0; index < pieces_a_limb && left > 0; ++index, --left, piece += paths_) {
      bits |= std::uint64_t{static_cast<std::uint16_t>(*piece)} << index * piece_bits;
    }
    word_.set_limb(limb, bits);
  }
  return word_;
}

}  // namespace talkaround::phy
