#include "phy/polar_decoder.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <utility>

namespace talkaround::phy {
namespace {

constexpr float unused_path = std::numeric_limits<float>::infinity();

void decide_each(std::span<const float> beliefs, std::span<float> signs) {
  std::ranges::transform(beliefs, signs.begin(), [](float b) { return std::copysign(1.0f, b); });
}

void decide_with_even_parity(std::span<const float> beliefs, std::span<float> signs) {
  decide_each(beliefs, signs);
  if (std::ranges::count(signs, -1.0f) % 2 != 0) {
    const auto weakest = std::ranges::min_element(beliefs, {}, [](float b) { return std::abs(b); });
    signs[weakest - beliefs.begin()] *= -1;
  }
}

}  // namespace

PolarDecoder::PolarDecoder(const PolarCode& code)
    : length_(code.length),
      message_bits_before_(length_ + 1),
      beliefs_(2 * length_ * longest_list),
      signs_(length_ * longest_list) {
  for (const int position : code.message_positions) {
    message_bits_before_[position + 1] = 1;
  }
  std::partial_sum(message_bits_before_.begin(), message_bits_before_.end(),
                   message_bits_before_.begin());
}

void PolarDecoder::decode(std::span<const float> beliefs, int paths) {
  paths_ = paths;
  penalties_.fill(unused_path);
  penalties_[0] = 0;
  if (paths == 1) {
    std::ranges::copy(beliefs, beliefs_.begin());
  } else {
    for (int bit = 0; bit < length_; ++bit) {
      std::fill_n(&beliefs_[bit * paths], paths, beliefs[bit]);
    }
  }
  Origins origins;
  decode_part(0, std::span(beliefs_).first(length_ * paths),
              std::span(signs_).first(length_ * paths), origins);
  std::iota(ranking_.begin(), ranking_.end(), 0);
  std::sort(ranking_.begin(), ranking_.begin() + paths,
            [this](int a, int b) { return penalties_[a] < penalties_[b]; });
}

PolarWord PolarDecoder::input_word(int rank) const {
  const auto signs = std::span(signs_).first(length_ * paths_);
  PolarWord word = PolarWord::from_signs(signs.subspan(ranking_[rank]), paths_);
  word.transform();
  return word;
}

bool PolarDecoder::decode_part(int first, std::span<float> beliefs, std::span<float> signs,
                               Origins& origins) {
  const int bits = static_cast<int>(beliefs.size()) / paths_;
  const int free_bits = message_bits(first, bits);
  if (free_bits == 0) {
    decode_zeros(beliefs, signs);
  } else if (paths_ == 1 && free_bits == bits) {
    decide_each(beliefs, signs);
  } else if (paths_ == 1 && free_bits == bits - 1 && message_bits(first, 1) == 0) {
    decide_with_even_parity(beliefs, signs);
  } else if (free_bits == 1 && message_bits(first + bits - 1, 1) == 1) {
    return decode_repetition(beliefs, signs, origins);
  } else {
    return decode_halves(first, beliefs, signs, origins);
  }
  return false;
}

bool PolarDecoder::decode_halves(int first, std::span<float> beliefs, std::span<float> signs,
                                 Origins& origins) {
  const std::size_t half = beliefs.size() / 2;
  const std::span<float> below(beliefs.data() + beliefs.size(), half);
  const auto xor_signs = signs.first(half);
  const auto second_signs = signs.last(half);

  kernels_.believe_xor(beliefs, below);
  const bool moved_first = decode_part(first, below, xor_signs, origins);
  if (moved_first) {
    kernels_.reorder_rows(beliefs, std::span(origins).first(paths_));
  }

  kernels_.believe_second(beliefs, xor_signs, below);
  Origins second;
  const bool moved_second =
      decode_part(first + static_cast<int>(half) / paths_, below, second_signs, second);
  if (moved_second) {
    kernels_.reorder_rows(xor_signs, std::span(second).first(paths_));
    for (int path = 0; moved_first && path < paths_; ++path) {
      second[path] = origins[second[path]];
    }
    origins = second;
  }

  std::ranges::transform(xor_signs, second_signs, xor_signs.begin(), std::multiplies());
  return moved_first || moved_second;
}

void PolarDecoder::decode_zeros(std::span<const float> beliefs, std::span<float> signs) {
  std::ranges::fill(signs, 1.0f);
  for (std::size_t row = 0; paths_ > 1 && row < beliefs.size(); row += paths_) {
    for (int path = 0; path < paths_; ++path) {
      penalties_[path] -= std::min(beliefs[row + path], 0.0f);
    }
  }
}

bool PolarDecoder::decode_repetition(std::span<const float> beliefs, std::span<float> signs,
                                     Origins& origins) {
  if (paths_ == 1) {
    std::ranges::fill(signs, std::copysign(1.0f, std::reduce(beliefs.begin(), beliefs.end())));
    return false;
  }
  std::array<float, longest_list> as_zero = penalties_;
  std::array<float, longest_list> as_one = penalties_;
  for (std::size_t row = 0; row < beliefs.size(); row += paths_) {
    for (int path = 0; path < paths_; ++path) {
      as_zero[path] -= std::min(beliefs[row + path], 0.0f);
      as_one[path] += std::max(beliefs[row + path], 0.0f);
    }
  }
  // Every path takes its likelier bit. Then the best rejected choices replace the worst paths.
  std::array<float, longest_list> rejected{};
  std::array<float, longest_list> likelier{};
  for (int path = 0; path < paths_; ++path) {
    penalties_[path] = std::min(as_zero[path], as_one[path]);
    rejected[path] = std::max(as_zero[path], as_one[path]);
    likelier[path] = as_zero[path] <= as_one[path] ? 1.0f : -1.0f;
    signs[path] = likelier[path];
    origins[path] = path;
  }
  bool moved = false;
  while (true) {
    auto* const best = std::min_element(rejected.begin(), rejected.begin() + paths_);
    auto* const worst = std::max_element(penalties_.begin(), penalties_.begin() + paths_);
    if (*best >= *worst) {
      break;
    }
    const auto from = best - rejected.begin();
    const auto to = worst - penalties_.begin();
    origins[to] = static_cast<std::int32_t>(from);
    signs[to] = -likelier[from];
    *worst = std::exchange(*best, unused_path);
    moved = true;
  }
  for (std::size_t row = paths_; row < signs.size(); row += paths_) {
    std::copy_n(signs.begin(), paths_, &signs[row]);
  }
  return moved;
}

}  // namespace talkaround::phy
