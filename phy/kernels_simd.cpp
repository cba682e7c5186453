// Highway compiles this file once for each instruction set and picks one when the program runs.

#include <limits>

#include "phy/kernels.hpp"
#include "phy/vectors.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy/kernels_simd.cpp"
// clang-format off
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
#include "core/vector_loop.hpp"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace talkaround::phy::HWY_NAMESPACE {
namespace {

using talkaround::HWY_NAMESPACE::for_each_vector;
using talkaround::HWY_NAMESPACE::most_lanes;
using talkaround::HWY_NAMESPACE::Wide;

namespace hn = hwy::HWY_NAMESPACE;

void sanitise(std::span<const float> input, std::span<float> output) {
  for_each_vector(output.size(), [=](auto d, std::size_t i) HWY_ATTR {
    const auto value = LoadU(d, &input[i]);
    StoreU(IfThenElseZero(Lt(Abs(value), Set(d, largest_component)), value), d, &output[i]);
  });
}

Sample correlate_samples(std::span<const Sample> samples, std::span<const Sample> reference) {
  Sample sum = 0;
  std::size_t done = 0;
#if HWY_TARGET != HWY_SCALAR
  const Wide d;
  const std::size_t lanes = Lanes(d);
  const float* x = components(samples).data();
  const float* y = components(reference).data();
  const std::size_t count = 2 * reference.size();
  const auto add = [=](std::size_t at, auto& along, auto& across) HWY_ATTR {
    const auto value = LoadU(d, x + at);
    const auto other = LoadU(d, y + at);
    along = MulAdd(value, other, along);
    across = MulAdd(value, Reverse2(d, other), across);
  };
  // Three pairs of sums, since each step of one has to wait for the step before.
  auto along = Zero(d);
  auto across = along;
  auto second_along = along;
  auto second_across = along;
  auto third_along = along;
  auto third_across = along;
  std::size_t i = 0;
  for (; i + 3 * lanes <= count; i += 3 * lanes) {
    add(i, along, across);
    add(i + lanes, second_along, second_across);
    add(i + 2 * lanes, third_along, third_across);
  }
  for (; i + lanes <= count; i += lanes) {
    add(i, along, across);
  }
  along = Add(along, Add(second_along, third_along));
  across = Add(across, Add(second_across, third_across));
  sum = {GetLane(SumOfLanes(d, along)), GetLane(SumOfLanes(d, OddEven(across, Neg(across))))};
  done = i / 2;
#endif
  for (; done < reference.size(); ++done) {
    sum += samples[done] * std::conj(reference[done]);
  }
  return sum;
}

void accumulate(std::span<Sample> sum, std::span<const Sample> term, Sample scale) {
  std::size_t done = 0;
#if HWY_TARGET != HWY_SCALAR
  const Wide d;
  const auto real = Set(d, scale.real());
  const auto imaginary = OddEven(Set(d, scale.imag()), Set(d, -scale.imag()));
  for (; done + Lanes(d) / 2 <= sum.size(); done += Lanes(d) / 2) {
    float* target = components(sum.subspan(done)).data();
    const auto value = LoadU(d, components(term.subspan(done)).data());
    StoreU(MulAdd(imaginary, Reverse2(d, value), MulAdd(real, value, LoadU(d, target))), d, target);
  }
#endif
  for (; done < sum.size(); ++done) {
    sum[done] += scale * term[done];
  }
}

void combine(std::span<const Sample> rows, std::span<const Sample> scales, std::span<Sample> sum) {
#if HWY_TARGET == HWY_SCALAR
  plain_kernels().combine(rows, scales, sum);
#else
  const auto add = [=](auto d, std::size_t k, std::size_t i, auto& by_real, auto& by_imaginary)
                       HWY_ATTR {
                         const auto value = LoadU(d, &components(rows)[2 * (k * sum.size() + i)]);
                         by_real = MulAdd(Set(d, scales[k].real()), value, by_real);
                         by_imaginary = MulAdd(Set(d, scales[k].imag()), value, by_imaginary);
                       };
  const auto store = [=](auto d, std::size_t i, auto by_real, auto by_imaginary) HWY_ATTR {
    const auto turned = Reverse2(d, by_imaginary);
    StoreU(Add(by_real, OddEven(turned, Neg(turned))), d, &components(sum)[2 * i]);
  };
  const auto step = [=](auto d, std::size_t i) HWY_ATTR {
    auto by_real = Zero(d);
    auto by_imaginary = by_real;
    for (std::size_t k = 0; k < scales.size(); ++k) {
      add(d, k, i, by_real, by_imaginary);
    }
    store(d, i, by_real, by_imaginary);
  };
  const Wide wide;
  const std::size_t each = Lanes(wide) / 2;
  std::size_t i = 0;
  for (; i + 3 * each <= sum.size(); i += 3 * each) {
    auto by_real = Zero(wide);
    auto by_imaginary = by_real;
    auto second_by_real = by_real;
    auto second_by_imaginary = by_real;
    auto third_by_real = by_real;
    auto third_by_imaginary = by_real;
    for (std::size_t k = 0; k < scales.size(); ++k) {
      add(wide, k, i, by_real, by_imaginary);
      add(wide, k, i + each, second_by_real, second_by_imaginary);
      add(wide, k, i + 2 * each, third_by_real, third_by_imaginary);
    }
    store(wide, i, by_real, by_imaginary);
    store(wide, i + each, second_by_real, second_by_imaginary);
    store(wide, i + 2 * each, third_by_real, third_by_imaginary);
  }
  for (; i + each <= sum.size(); i += each) {
    step(wide, i);
  }
  for (; i < sum.size(); ++i) {
    step(hn::CappedTag<float, 2>(), i);
  }
#endif
}

// Segments that mirror each other turn opposite ways, and so do the trials. So the cosines need
// only the segments' sums and the sines their differences, and each product serves two trials.
void score_preamble(std::span<const float> in_phase, std::span<const float> quadrature,
                    const SegmentTurns& turns, std::span<float> scores) {
  for_each_vector(scores.size(), [&](auto d, std::size_t i) HWY_ATTR {
    auto energy = Set(d, least_energy);
    const auto correlate_segment = [&](const float* values, int segment) HWY_ATTR {
      auto sum = Zero(d);
      auto squares = Zero(d);
#pragma GCC unroll 4
      for (int symbol = 0; symbol < segment_symbols; ++symbol) {
        const int k = segment * segment_symbols + symbol;
        const auto value = LoadU(d, values + 2 * k);
        sum = known_symbol(preamble_bits, k) > 0 ? Add(sum, value) : Sub(sum, value);
        squares = MulAdd(value, value, squares);
      }
      energy = Add(energy, squares);
      return sum;
    };
    using Parts = std::array<std::array<float, most_lanes>, 2 * segments_each_side>;
    HWY_ALIGN Parts sums;
    HWY_ALIGN Parts differences;
    auto real = Zero(d);
    auto imaginary = Zero(d);
#pragma GCC unroll 8
    for (int part = 0; part < 2 * segments_each_side; ++part) {
      const float* values = part % 2 == 0 ? &in_phase[i] : &quadrature[i];
      const auto later = correlate_segment(values, segments_each_side + part / 2);
      const auto earlier = correlate_segment(values, segments_each_side - 1 - part / 2);
      Store(Add(later, earlier), d, sums[part].data());
      Store(Sub(later, earlier), d, differences[part].data());
      auto& unturned = part % 2 == 0 ? real : imaginary;
      unturned = Add(unturned, Add(later, earlier));
    }
    const auto power = [](auto x, auto y) HWY_ATTR { return MulAdd(x, x, Mul(y, y)); };
    auto best = power(real, imaginary);
    for (const auto& trial : turns) {
      real = imaginary = Zero(d);
      auto odd_real = Zero(d);
      auto odd_imaginary = Zero(d);
      for (int segment = 0; segment < segments_each_side; ++segment) {
        const auto cosine = Set(d, trial[segment].real());
        const auto sine = Set(d, trial[segment].imag());
        real = MulAdd(cosine, Load(d, sums[2 * segment].data()), real);
        imaginary = MulAdd(cosine, Load(d, sums[2 * segment + 1].data()), imaginary);
        odd_real = NegMulAdd(sine, Load(d, differences[2 * segment + 1].data()), odd_real);
        odd_imaginary = MulAdd(sine, Load(d, differences[2 * segment].data()), odd_imaginary);
      }
      best = Max(best, Max(power(Add(real, odd_real), Add(imaginary, odd_imaginary)),
                           power(Sub(real, odd_real), Sub(imaginary, odd_imaginary))));
    }
    StoreU(Div(best, Mul(energy, Set(d, preamble_symbols))), d, &scores[i]);
  });
}

void soft_limit(std::span<float> values, float scale, float limit) {
  for_each_vector(values.size(), [=](auto d, std::size_t i) HWY_ATTR {
    const auto x = Min(Max(Mul(Set(d, scale), LoadU(d, &values[i])), Set(d, -3)), Set(d, 3));
    const auto above = Mul(Mul(Set(d, limit), x), MulAdd(x, x, Set(d, 27)));
    StoreU(Div(above, MulAdd(Mul(x, x), Set(d, 9), Set(d, 27))), d, &values[i]);
  });
}

void believe_xor(std::span<const float> beliefs, std::span<float> output) {
  for_each_vector(output.size(), [=](auto d, std::size_t i) HWY_ATTR {
    const auto first = LoadU(d, &beliefs[i]);
    const auto second = LoadU(d, &beliefs[output.size() + i]);
    StoreU(CopySignToAbs(Min(Abs(first), Abs(second)), Xor(first, second)), d, &output[i]);
  });
}

void believe_second(std::span<const float> beliefs, std::span<const float> xor_signs,
                    std::span<float> output) {
  for_each_vector(output.size(), [=](auto d, std::size_t i) HWY_ATTR {
    const auto second = LoadU(d, &beliefs[output.size() + i]);
    StoreU(MulAdd(LoadU(d, &xor_signs[i]), LoadU(d, &beliefs[i]), second), d, &output[i]);
  });
}

// Most paths of a long list stay where they are.
void move_columns(std::span<float> rows, std::span<const std::int32_t> origins) {
  std::array<std::int32_t, longest_row> targets;
  std::size_t moves = 0;
  for (int column = 0; column < std::ssize(origins); ++column) {
    targets[moves] = column;
    moves += static_cast<std::size_t>(origins[column] != column);
  }
  const auto move_in = [&](std::span<float> block, auto block_rows) HWY_ATTR {
    std::array<float, block_rows * longest_row> former;
    for_each_vector(block_rows * origins.size(), [&](auto d, std::size_t i) HWY_ATTR {
      StoreU(LoadU(d, &block[i]), d, &former[i]);
    });
    for (const std::int32_t target : std::span(targets).first(moves)) {
      for (std::size_t row = 0; row < block_rows; ++row) {
        block[row * origins.size() + target] = former[row * origins.size() + origins[target]];
      }
    }
    return block.subspan(block_rows * origins.size());
  };
  while (rows.size() >= 8 * origins.size()) {
    rows = move_in(rows, std::integral_constant<std::size_t, 8>());
  }
  while (!rows.empty()) {
    rows = move_in(rows, std::integral_constant<std::size_t, 1>());
  }
}

/// For rows of so many whole vectors. Each lane is looked up in all of them.
template <std::size_t Vectors, typename Tag>
void look_up_rows(Tag d, std::span<float> rows, std::span<const std::int32_t> origins) {
  const hn::RebindToSigned<Tag> whole;
  const auto lanes = static_cast<std::int32_t>(Lanes(d));
  std::array<std::int32_t, longest_row> within;
  std::ranges::transform(origins, within.begin(),
                         [lanes](std::int32_t each) { return each & (lanes - 1); });
  HWY_ALIGN std::array<float, longest_row> row;
  for (float* first = rows.data(); first != rows.data() + rows.size(); first += Vectors * lanes) {
#pragma GCC unroll 4
    for (std::size_t to = 0; to < Vectors; ++to) {
      const auto indices = SetTableIndices(d, &within[to * lanes]);
      const auto origin = LoadU(whole, &origins[to * lanes]);
      auto values = TableLookupLanes(LoadU(d, first), indices);
#pragma GCC unroll 4
      for (std::int32_t from = lanes; from < static_cast<std::int32_t>(Vectors) * lanes;
           from += lanes) {
        values = IfThenElse(RebindMask(d, Lt(origin, Set(whole, from))), values,
                            TableLookupLanes(LoadU(d, first + from), indices));
      }
      StoreU(values, d, &row[to * lanes]);
    }
#pragma GCC unroll 4
    for (std::size_t to = 0; to < Vectors; ++to) {
      StoreU(LoadU(d, &row[to * lanes]), d, first + to * lanes);
    }
  }
}

void reorder_rows(std::span<float> rows, std::span<const std::int32_t> origins) {
  const hn::CappedTag<float, 8> eight;
  if (origins.size() == Lanes(eight)) {
    look_up_rows<1>(eight, rows, origins);
  } else if (origins.size() == 2 * Lanes(Wide())) {
    look_up_rows<2>(Wide(), rows, origins);
  } else if (origins.size() == 4 * Lanes(eight)) {
    look_up_rows<4>(eight, rows, origins);
  } else {
    move_columns(rows, origins);
  }
}

void take_zeros(std::span<const float> beliefs, std::span<float> penalties,
                std::span<float> signs) {
  for_each_vector(penalties.size(), [=](auto d, std::size_t path) HWY_ATTR {
    auto penalty = LoadU(d, &penalties[path]);
    for (std::size_t i = path; i < beliefs.size(); i += penalties.size()) {
      penalty = Sub(penalty, Min(LoadU(d, &beliefs[i]), Zero(d)));
      StoreU(Set(d, 1), d, &signs[i]);
    }
    StoreU(penalty, d, &penalties[path]);
  });
}

void take_repetition(std::span<const float> beliefs, std::span<float> penalties,
                     std::span<float> signs) {
  const std::size_t paths = penalties.size() / 2;
  for_each_vector(paths, [=](auto d, std::size_t path) HWY_ATTR {
    auto as_zero = LoadU(d, &penalties[path]);
    auto as_one = as_zero;
    for (std::size_t i = path; i < beliefs.size(); i += paths) {
      const auto belief = LoadU(d, &beliefs[i]);
      as_zero = Sub(as_zero, Min(belief, Zero(d)));
      as_one = Add(as_one, Max(belief, Zero(d)));
    }
    StoreU(Min(as_zero, as_one), d, &penalties[path]);
    StoreU(Max(as_zero, as_one), d, &penalties[paths + path]);
    const auto sign = IfThenElse(Le(as_zero, as_one), Set(d, 1), Set(d, -1));
    for (std::size_t i = path; i < signs.size(); i += paths) {
      StoreU(sign, d, &signs[i]);
    }
  });
}

bool take_likelier(std::span<const float> beliefs, std::span<const float> penalties,
                   std::span<float> signs) {
  float worst = 0;
  float best_rejected = std::numeric_limits<float>::infinity();
  for_each_vector(penalties.size(), [&](auto d, std::size_t path) HWY_ATTR {
    auto weakest = Set(d, std::numeric_limits<float>::infinity());
    for (std::size_t i = path; i < beliefs.size(); i += penalties.size()) {
      const auto belief = LoadU(d, &beliefs[i]);
      weakest = Min(weakest, Abs(belief));
      StoreU(CopySignToAbs(Set(d, 1), belief), d, &signs[i]);
    }
    const auto penalty = LoadU(d, &penalties[path]);
    worst = std::max(worst, GetLane(MaxOfLanes(d, penalty)));
    best_rejected = std::min(best_rejected, GetLane(MinOfLanes(d, Add(penalty, weakest))));
  });
  return best_rejected >= worst;
}

bool is_first_half_lower(std::span<const float> values) {
  const std::size_t half = values.size() / 2;
  float highest = 0;
  float lowest = std::numeric_limits<float>::infinity();
  for_each_vector(half, [&](auto d, std::size_t i) HWY_ATTR {
    highest = std::max(highest, GetLane(MaxOfLanes(d, LoadU(d, &values[i]))));
    lowest = std::min(lowest, GetLane(MinOfLanes(d, LoadU(d, &values[half + i]))));
  });
  return highest <= lowest;
}

// Counting takes more steps than sorting, but none of them branches.
std::uint64_t lower_half(std::span<const float> values) {
  if (is_first_half_lower(values)) {
    return (std::uint64_t{1} << values.size() / 2) - 1;
  }
  std::array<std::int32_t, 2 * longest_row> keys;
  for_each_vector(values.size(), [&](auto d, std::size_t i) HWY_ATTR {
    const hn::RebindToSigned<decltype(d)> whole;
    const auto bits = AndNot(Set(whole, ranking_index_bits), BitCast(whole, LoadU(d, &values[i])));
    StoreU(Or(bits, Iota(whole, static_cast<std::int32_t>(i))), whole, &keys[i]);
  });
  std::uint64_t lower = 0;
  for_each_vector(values.size(), [&](auto d, std::size_t i) HWY_ATTR {
    const hn::RebindToSigned<decltype(d)> whole;
    const auto own = LoadU(whole, &keys[i]);
    auto rank = Zero(whole);
    for (std::size_t other = 0; other < values.size(); other += 2) {
      rank = Sub(rank, Add(VecFromMask(whole, Lt(Set(whole, keys[other]), own)),
                           VecFromMask(whole, Lt(Set(whole, keys[other + 1]), own))));
    }
    std::array<std::uint8_t, 8> bits{};
    StoreMaskBits(whole, Lt(rank, Set(whole, static_cast<std::int32_t>(values.size() / 2))),
                  bits.data());
    lower |= static_cast<std::uint64_t>(bits[0] | bits[1] << 8) << i;
  });
  return lower;
}

PeakAndEnergy peak_and_energy(std::span<const float> values) {
  PeakAndEnergy found;
  std::size_t i = 0;
#if HWY_TARGET != HWY_SCALAR
  const Wide d;
  auto peaks = Zero(d);
  auto sums = peaks;
  for (; i + Lanes(d) <= values.size(); i += Lanes(d)) {
    const auto value = LoadU(d, &values[i]);
    const auto squares = Mul(value, value);
    peaks = Max(peaks, Add(squares, Reverse2(d, squares)));
    sums = Add(sums, squares);
  }
  found = {GetLane(MaxOfLanes(d, peaks)), GetLane(SumOfLanes(d, sums))};
#endif
  for (; i < values.size(); i += 2) {
    const float power = values[i] * values[i] + values[i + 1] * values[i + 1];
    found = {std::max(found.peak, power), found.energy + power};
  }
  return found;
}

Kernels table() {
  return {sanitise,        correlate_samples, accumulate,     combine,        score_preamble,
          soft_limit,      believe_xor,       believe_second, reorder_rows,   take_zeros,
          take_repetition, take_likelier,     lower_half,     peak_and_energy};
}

}  // namespace
}  // namespace talkaround::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace talkaround::phy {

HWY_EXPORT(table);

Kernels simd_kernels() { return HWY_DYNAMIC_DISPATCH(table)(); }

}  // namespace talkaround::phy
#endif
