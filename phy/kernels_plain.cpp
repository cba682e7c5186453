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

Sample correlate_samples(std::span<const Sample> samples, std::span<const Sample> reference) {
  Sample sum = 0;
  for (std::size_t i = 0; i < reference.size(); ++i) {
    sum += samples[i] * std::conj(reference[i]);
  }
  return sum;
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

Sample turn_of(const SegmentTurns& turns, int trial, int segment) {
  if (trial == 0) {
    return 1;
  }
  const int from_middle = segment - segments_each_side;
  const Sample turn = turns[std::abs(trial) - 1][std::max(from_middle, -1 - from_middle)];
  return (trial < 0) == (from_middle < 0) ? turn : std::conj(turn);
}

void score_preamble(std::span<const float> in_phase, std::span<const float> quadrature,
                    const SegmentTurns& turns, std::span<float> scores) {
  for (std::size_t i = 0; i < scores.size(); ++i) {
    scores[i] = 0;
    for (int trial = -trials_each_side; trial <= trials_each_side; ++trial) {
      Sample sum = 0;
      float energy = least_energy;
      for (int k = 0; k < preamble_symbols; ++k) {
        const Sample value(in_phase[i + 2 * k], quadrature[i + 2 * k]);
        sum += value * known_symbol(preamble_bits, k) * turn_of(turns, trial, k / segment_symbols);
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

void take_zeros(std::span<const float> beliefs, std::span<float> penalties,
                std::span<float> signs) {
  for (std::size_t i = 0; i < beliefs.size(); ++i) {
    penalties[i % penalties.size()] -= std::min(beliefs[i], 0.0f);
    signs[i] = 1;
  }
}

void take_repetition(std::span<const float> beliefs, std::span<float> penalties,
                     std::span<float> signs) {
  const std::size_t paths = penalties.size() / 2;
  for (std::size_t path = 0; path < paths; ++path) {
    float as_zero = penalties[path];
    float as_one = as_zero;
    for (std::size_t i = path; i < beliefs.size(); i += paths) {
      as_zero -= std::min(beliefs[i], 0.0f);
      as_one += std::max(beliefs[i], 0.0f);
    }
    penalties[path] = std::min(as_zero, as_one);
    penalties[paths + path] = std::max(as_zero, as_one);
    for (std::size_t i = path; i < signs.size(); i += paths) {
      signs[i] = as_zero <= as_one ? 1 : -1;
    }
  }
}

bool take_likelier(std::span<const float> beliefs, std::span<const float> penalties,
                   std::span<float> signs) {
  const float worst = std::ranges::max(penalties);
  bool is_settled = true;
  for (std::size_t i = 0; i < beliefs.size(); ++i) {
    signs[i] = std::copysign(1.0f, beliefs[i]);
    is_settled = is_settled && penalties[i % penalties.size()] + std::abs(beliefs[i]) >= worst;
  }
  return is_settled;
}

std::uint64_t lower_half(std::span<const float> values) {
  std::uint64_t lower = 0;
  for (int i = 0; i < std::ssize(values); ++i) {
    std::size_t rank = 0;
    for (int other = 0; other < std::ssize(values); ++other) {
      rank +=
          static_cast<std::size_t>(ranking_key(values[other], other) < ranking_key(values[i], i));
    }
    lower |= static_cast<std::uint64_t>(rank < values.size() / 2) << i;
  }
  return lower;
}

PeakAndEnergy peak_and_energy(std::span<const float> values) {
  PeakAndEnergy found;
  for (std::size_t i = 0; i < values.size(); i += 2) {
    const float power = values[i] * values[i] + values[i + 1] * values[i + 1];
    found = {std::max(found.peak, power), found.energy + power};
  }
  return found;
}

}  // namespace

const Kernels& plain_kernels() {
  static const Kernels plain{sanitise,       correlate_samples, accumulate,      combine,
                             score_preamble, soft_limit,        believe_xor,     believe_second,
                             reorder_rows,   take_zeros,        take_repetition, take_likelier,
                             lower_half,     peak_and_energy};
  return plain;
}

const Kernels& kernels() {
  static const Kernels chosen = wants_plain_kernels() ? plain_kernels() : simd_kernels();
  return chosen;
}

}  // namespace talkaround::phy
