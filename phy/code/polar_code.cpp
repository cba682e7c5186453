#include "phy/code/polar_code.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace talkaround::phy {
namespace {

int reversed_bits(int position, int length) {
  int reversed = 0;
  for (int bit = 1; bit < length; bit *= 2) {
    reversed = 2 * reversed + static_cast<int>((position & bit) != 0);
  }
  return reversed;
}

/// Ranks the inputs by reliability without a table or a design SNR.
double polarization_weight(unsigned position) {
  double weight = 0;
  for (; position != 0; position &= position - 1) {
    weight += std::exp2(std::countr_zero(position) / 4.0);
  }
  return weight;
}

}  // namespace

void PolarWord::transform(int length) {
  const auto limbs = std::span(limbs_).first((length + 63) / 64);
  for (std::uint64_t& limb : limbs) {
    limb ^= limb >> 1 & 0x5555555555555555;
    limb ^= limb >> 2 & 0x3333333333333333;
    limb ^= limb >> 4 & 0x0f0f0f0f0f0f0f0f;
    limb ^= limb >> 8 & 0x00ff00ff00ff00ff;
    limb ^= limb >> 16 & 0x0000ffff0000ffff;
    limb ^= limb >> 32;
  }
  for (std::size_t distance = 1; distance < limbs.size(); distance *= 2) {
    for (std::size_t i = 0; i < limbs.size(); ++i) {
      if ((i & distance) == 0) {
        limbs[i] ^= limbs[i + distance];
      }
    }
  }
}

PolarCode::PolarCode(int message_bits, int coded_bits)
    : length(static_cast<int>(std::bit_ceil(static_cast<unsigned>(coded_bits)))) {
  // The outputs left out here depend only on the inputs at the same positions, which stay zero.
  for (int position = 0; position < length; ++position) {
    if (reversed_bits(position, length) < coded_bits) {
      sent_positions.push_back(static_cast<std::uint16_t>(position));
    }
  }
  message_positions = sent_positions;
  std::vector<double> weights(length);
  for (const int position : sent_positions) {
    weights[position] = polarization_weight(position);
  }
  std::ranges::sort(message_positions, std::greater(),
                    [&](int position) { return weights[position]; });
  message_positions.resize(message_bits);
  std::ranges::sort(message_positions);
}

}  // namespace talkaround::phy
