#include <algorithm>

#include "core/filter.hpp"
#include "phy/kernels.hpp"

namespace talkaround::phy {
namespace {

void sanitise(std::span<const float> input, std::span<float> output) {
  for (std::size_t i = 0; i < output.size(); ++i) {
    output[i] = std::abs(input[i]) < largest_component ? input[i] : 0;
  }
}

void accumulate(std::span<Sample> sum, std::span<const Sample> term, Sample scale) {
  for (std::size_t i = 0; i < sum.size(); ++i) {
    sum[i] += scale * term[i];
  }
}

void combine(std::span<const Sample> rows, std::span<const Sample> scales, std::span<Sample> sum) {
  std::ranges::fill(sum, Sample());
  for (std::size_t k = 0; k < scales.size(); ++k) {
    accumulate(sum, rows.subspan(k * sum.size()), scales[k]);
  }
}

void score_preamble(std::span<const float> in_phase, std::span<const float> quadrature,
                    const SegmentTurns& turns, std::span<float> scores) {
  for (std::size_t i = 0; i < scores.size(); ++i) {
    scores[i] = 0;
    for (const auto& trial : turns) {
      Sample sum = 0;
      float energy = least_energy;
      for (int k = 0; k < preamble_symbols; ++k) {
        const Sample value(in_phase[i + 2 * k], quadrature[i + 2 * k]);
        sum += value * known_symbol(preamble_bits, k) * trial[k / segment_symbols];
        energy += std::norm(value);
      }
      scores[i] = std::max(scores[i], std::norm(sum) / (preamble_symbols * energy));
    }
  }
}

void soft_limit(std::span<float> values, float scale, float limit) {
  for (float& value : values) {
    const float x = std::clamp(scale * value, -3.0f, 3.0f);
    value = limit * x * (27 + x * x) / (27 + 9 * x * x);
  }
}

void believe_xor(std::span<const float> beliefs, std::span<float> output) {
  for (std::size_t i = 0; i < output.size(); ++i) {
    const float first = beliefs[i];
    const float second = beliefs[output.size() + i];
    const float weaker = std::min(std::abs(first), std::abs(second));
    output[i] = std::signbit(first) == std::signbit(second) ? weaker : -weaker;
  }
}

void believe_second(std::span<const float> beliefs, std::span<const float> xor_signs,
                    std::span<float> output) {
  for (std::size_t i = 0; i < output.size(); ++i) {
    output[i] = xor_signs[i] * beliefs[i] + beliefs[output.size() + i];
  }
}

void reorder_rows(std::span<float> rows, std::span<const std::int32_t> origins) {
  std::array<float, longest_row> former{};
  for (std::size_t start = 0; start < rows.size(); start += origins.size()) {
    std::copy_n(&rows[start], origins.size(), former.begin());
    for (std::size_t i = 0; i < origins.size(); ++i) {
      rows[start + i] = former[origins[i]];
    }
  }
}

}  // namespace

const Kernels& plain_kernels() {
  static const Kernels plain{sanitise,   accumulate,  combine,        score_preamble,
                             soft_limit, believe_xor, believe_second, reorder_rows};
  return plain;
}

const Kernels& kernels() {
  static const Kernels chosen = wants_plain_kernels() ? plain_kernels() : simd_kernels();
  return chosen;
}

}  // namespace talkaround::phy
