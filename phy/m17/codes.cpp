#include "phy/m17/codes.hpp"

#include <algorithm>
#include <array>
#include <bit>

namespace talkaround::phy::m17 {
namespace {

constexpr std::size_t flush_bits = 4;
constexpr unsigned states = 1 << flush_bits;
// 1 + D^3 + D^4 and 1 + D + D^2 + D^4, over a register whose lowest bit is the newest.
constexpr std::array<unsigned, 2> generators{0b11001, 0b10111};

constexpr std::uint32_t golay_generator = 0xC75;
constexpr std::uint32_t golay_words = 1 << golay_data_bits;

std::uint8_t parity_of(unsigned bits) { return std::popcount(bits) & 1; }

bool is_sent(Puncturing puncturing, std::size_t position) {
  return puncturing == Puncturing::link_setup ? position % 61 % 4 != 2 : position % 12 != 11;
}

/// For every value of twelve bits, the sum of the beliefs where it has a one.
std::vector<Belief> costs_of(std::span<const Belief> beliefs) {
  std::vector<Belief> costs(golay_words);
  for (std::uint32_t bits = 1; bits < golay_words; ++bits) {
    costs[bits] = costs[bits & (bits - 1)] + beliefs[golay_data_bits - 1 - std::countr_zero(bits)];
  }
  return costs;
}

}  // namespace

Bits convolve(std::span<const std::uint8_t> bytes, Puncturing puncturing) {
  Bits coded;
  unsigned recent = 0;
  for (std::size_t bit = 0; bit < 8 * bytes.size() + flush_bits; ++bit) {
    recent = recent << 1 | (bit / 8 < bytes.size() ? bytes[bit / 8] >> (7 - bit % 8) & 1 : 0);
    for (std::size_t output = 0; output < generators.size(); ++output) {
      if (is_sent(puncturing, 2 * bit + output)) {
        coded.push_back(parity_of(recent & generators.at(output)));
      }
    }
  }
  return coded;
}

// Viterbi's algorithm. A path costs the sum of the beliefs where it has a one.
void deconvolve(std::span<const Belief> beliefs, Puncturing puncturing,
                std::span<std::uint8_t> bytes) {
  std::vector<std::array<std::uint8_t, states>> origins(8 * bytes.size() + flush_bits);
  std::array<Belief, states> costs{};
  std::ranges::fill(std::span(costs).subspan(1), std::numeric_limits<Belief>::infinity());
  auto next_belief = beliefs.begin();
  for (std::size_t bit = 0; bit < origins.size(); ++bit) {
    const Belief first = is_sent(puncturing, 2 * bit) ? *next_belief++ : 0;
    const Belief second = is_sent(puncturing, 2 * bit + 1) ? *next_belief++ : 0;
    const auto cost_by = [&, before = costs](unsigned recent) {
      return before[recent >> 1] + (parity_of(recent & generators[0]) != 0 ? first : 0) +
             (parity_of(recent & generators[1]) != 0 ? second : 0);
    };
    for (unsigned state = 0; state < states; ++state) {
      const unsigned recent = cost_by(state) <= cost_by(state | states) ? state : state | states;
      costs[state] = cost_by(recent);
      origins[bit][state] = static_cast<std::uint8_t>(recent >> 1);
    }
  }
  std::ranges::fill(bytes, 0);
  unsigned state = 0;
  for (std::size_t bit = origins.size(); bit-- > 0; state = origins[bit][state]) {
    if (bit / 8 < bytes.size()) {
      bytes[bit / 8] |= static_cast<std::uint8_t>((state & 1) << (7 - bit % 8));
    }
  }
}

std::uint32_t golay_word_of(std::uint32_t data) {
  constexpr int check_bits = 11;
  std::uint32_t remainder = data << check_bits;
  for (int bit = golay_data_bits - 1; bit >= 0; --bit) {
    remainder ^= (remainder >> (bit + check_bits) & 1) * golay_generator << bit;
  }
  const std::uint32_t word = data << check_bits | remainder;
  return word << 1 | parity_of(word);
}

std::uint32_t likeliest_golay_data(std::span<const Belief, golay_word_bits> beliefs) {
  static const std::vector<std::uint32_t> checks = [] {
    std::vector<std::uint32_t> all(golay_words);
    for (std::uint32_t data = 0; data < golay_words; ++data) {
      all[data] = golay_word_of(data) % golay_words;
    }
    return all;
  }();
  std::vector<Belief> costs = costs_of(beliefs.first(golay_data_bits));
  const std::vector<Belief> check_costs = costs_of(beliefs.last(golay_data_bits));
  for (std::uint32_t data = 0; data < golay_words; ++data) {
    costs[data] += check_costs[checks[data]];
  }
  return static_cast<std::uint32_t>(std::ranges::min_element(costs) - costs.begin());
}

}  // namespace talkaround::phy::m17
