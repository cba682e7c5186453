#include "phy/code/polar_decoder.hpp"

#include <algorithm>
#include <bit>
#include <limits>
#include <numeric>

#include "phy/vectors.hpp"

namespace talkaround::phy {
namespace {

constexpr float unused_path = std::numeric_limits<float>::infinity();

void decide_each(std::span<const float> beliefs, std::span<float> signs) {
  std::ranges::transform(beliefs, signs.begin(), [](float b) { return std::copysign(1.0f, b); });
}

/// `signs` are the likelier ones.
void make_parity_even(std::span<const float> beliefs, std::span<float> signs) {
  if (std::ranges::count(signs, -1.0f) % 2 != 0) {
    const auto weakest = std::ranges::min_element(beliefs, {}, [](float b) { return std::abs(b); });
    signs[weakest - beliefs.begin()] *= -1;
  }
}

}  // namespace

PolarDecoder::PolarDecoder(const PolarCode& code)
    : length_(code.length),
      shapes_(2 * length_),
      beliefs_(2 * length_ * longest_list),
      signs_(length_ * longest_list) {
  for (int part = 1; part < 2 * length_; ++part) {
    const int level = static_cast<int>(std::bit_floor(static_cast<unsigned>(part)));
    shapes_[part] = shape_of(code, (part - level) * (length_ / level), length_ / level);
  }
}

// An input that shortening holds at zero may count as free, because the beliefs force it anyway.
// Such inputs are scattered, and would otherwise break the code into parts of a few bits.
PolarDecoder::Shape PolarDecoder::shape_of(const PolarCode& code, int first, int bits) {
  const auto count = [](const std::vector<std::uint16_t>& positions, int from, int until) {
    return std::ranges::lower_bound(positions, until) - std::ranges::lower_bound(positions, from);
  };
  const int end = first + bits;
  const auto message_bits = count(code.message_positions, first, end);
  const auto frozen_bits = count(code.sent_positions, first, end) - message_bits;
  if (message_bits == 0) {
    return Shape::zeros;
  }
  if (message_bits == 1 && count(code.message_positions, end - 1, end) == 1) {
    return Shape::repetition;
  }
  if (frozen_bits == 1 && count(code.message_positions, first, first + 1) == 0) {
    return Shape::even_parity;
  }
  return frozen_bits == 0 ? Shape::anything : Shape::other;
}

void PolarDecoder::decode(std::span<const float> beliefs, int paths) {
  paths_ = paths;
  penalties_.fill(unused_path);
  penalties_[0] = 0;
  const auto all_beliefs = std::span(beliefs_).first(length_ * paths);
  const auto all_signs = std::span(signs_).first(length_ * paths);
  if (paths == 1) {
    std::ranges::copy(beliefs, all_beliefs.begin());
    decode_alone(1, all_beliefs, all_signs);
  } else {
    for (int bit = 0; bit < length_; ++bit) {
      std::fill_n(&all_beliefs[bit * paths], paths, beliefs[bit]);
    }
    Origins origins;
    decode_part(1, all_beliefs, all_signs, origins);
  }
  PolarWord::from_signs(all_signs, std::span(code_words_).first(paths));
  std::iota(ranking_.begin(), ranking_.end(), 0);
  std::sort(ranking_.begin(), ranking_.begin() + paths,
            [this](int a, int b) { return penalties_[a] < penalties_[b]; });
}

PolarWord PolarDecoder::input_word(int rank) const {
  PolarWord word = code_words_[ranking_[rank]];
  word.transform(length_);
  return word;
}

void PolarDecoder::decode_alone(int part, std::span<float> beliefs, std::span<float> signs) {
  switch (shapes_[part]) {
    case Shape::zeros:
      std::ranges::fill(signs, 1.0f);
      return;
    case Shape::repetition:
      std::ranges::fill(signs, std::copysign(1.0f, std::reduce(beliefs.begin(), beliefs.end())));
      return;
    case Shape::even_parity:
      decide_each(beliefs, signs);
      make_parity_even(beliefs, signs);
      return;
    case Shape::anything:
      decide_each(beliefs, signs);
      return;
    case Shape::other:
      break;
  }
  const std::size_t half = beliefs.size() / 2;
  const std::span<float> below(beliefs.data() + beliefs.size(), half);
  kernels_.believe_xor(beliefs, below);
  decode_alone(2 * part, below, signs.first(half));
  kernels_.believe_second(beliefs, signs.first(half), below);
  decode_alone(2 * part + 1, below, signs.last(half));
  multiply(signs.first(half), signs.last(half), signs.first(half));
}

bool PolarDecoder::decode_part(int part, std::span<float> beliefs, std::span<float> signs,
                               Origins& origins) {
  const Shape shape = shapes_[part];
  if (shape == Shape::zeros) {
    kernels_.take_zeros(beliefs, penalties(), signs);
    return false;
  }
  if (shape == Shape::repetition) {
    return decode_repetition(beliefs, signs, origins);
  }
  if (shape == Shape::anything && kernels_.take_likelier(beliefs, penalties(), signs)) {
    return false;
  }
  return decode_halves(part, beliefs, signs, origins);
}

bool PolarDecoder::decode_halves(int part, std::span<float> beliefs, std::span<float> signs,
                                 Origins& origins) {
  const std::size_t half = beliefs.size() / 2;
  const std::span<float> below(beliefs.data() + beliefs.size(), half);
  const auto xor_signs = signs.first(half);
  const auto second_signs = signs.last(half);

  kernels_.believe_xor(beliefs, below);
  const bool moved_first = decode_part(2 * part, below, xor_signs, origins);
  // The whole code's beliefs are the same on every path.
  if (moved_first && part > 1) {
    kernels_.reorder_rows(beliefs, std::span(origins).first(paths_));
  }

  kernels_.believe_second(beliefs, xor_signs, below);
  Origins second;
  const bool moved_second = decode_part(2 * part + 1, below, second_signs, second);
  if (moved_second) {
    kernels_.reorder_rows(xor_signs, std::span(second).first(paths_));
    for (int path = 0; moved_first && path < paths_; ++path) {
      second[path] = origins[second[path]];
    }
    origins = second;
  }

  multiply(xor_signs, second_signs, xor_signs);
  return moved_first || moved_second;
}

// Every path takes its likelier bit. Then the best rejected choices replace the worst paths.
bool PolarDecoder::decode_repetition(std::span<const float> beliefs, std::span<float> signs,
                                     Origins& origins) {
  const auto choices = std::span(penalties_).first(2 * paths_);
  kernels_.take_repetition(beliefs, choices, signs);
  const std::uint64_t survivors = kernels_.lower_half(choices);
  std::uint64_t parents = survivors >> paths_;
  if (parents == 0) {
    return false;
  }
  std::iota(origins.begin(), origins.end(), 0);
  for (std::uint64_t free = ~survivors; parents != 0; parents &= parents - 1, free &= free - 1) {
    const int from = std::countr_zero(parents);
    const int to = std::countr_zero(free);
    origins[to] = from;
    choices[to] = choices[paths_ + from];
    for (std::size_t row = 0; row < signs.size(); row += paths_) {
      signs[row + to] = -signs[row + from];
    }
  }
  return true;
}

}  // namespace talkaround::phy
