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

/// A bit for each path that fails. The compiler does the paths side by side.
template <int Paths>
std::uint32_t failing(const ParityCheck& check, const Piece* inputs) {
  std::array<Piece, Paths> shared{};
  for (const Piece mask : check.mask) {
    for (Piece& each : shared) {
      each = static_cast<Piece>(each ^ (*inputs++ & mask));
    }
  }
  std::uint32_t failed = 0;
  for (int path = 0; path < Paths; ++path) {
    const bool is_odd = __builtin_parity(static_cast<std::uint16_t>(shared[path])) != 0;
    failed |= static_cast<std::uint32_t>(is_odd != check.is_odd) << path;
  }
  return failed;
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
  penalties_ = {};
  chosen({shapes_, beliefs, paths, std::span(inputs_).first(beliefs.size() / piece_bits * paths),
          penalties_});
}

int PolarDecoder::likeliest() const { return *likeliest_that_passes({}); }

std::optional<int> PolarDecoder::likeliest_that_passes(std::span<const ParityCheck> checks) const {
  const auto failing_paths =
      paths_ == 1 ? failing<1> : (paths_ == short_list ? failing<short_list> : failing<long_list>);
  std::uint32_t left = ~std::uint32_t{0} >> (long_list - paths_);
  for (auto check = checks.begin(); check != checks.end() && left != 0; ++check) {
    left &= ~failing_paths(*check, inputs_.data());
  }
  std::optional<int> best;
  for (; left != 0; left &= left - 1) {
    const int path = std::countr_zero(left);
    best = best && penalties_[*best] <= penalties_[path] ? best : path;
  }
  return best;
}

const PolarWord& PolarDecoder::input_word(int path) {
  constexpr int pieces_a_limb = 64 / piece_bits;
  const Piece* piece = &inputs_[path];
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
