// Highway compiles this file once for each instruction set and picks one when the program runs.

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
using talkaround::HWY_NAMESPACE::Several;
using talkaround::HWY_NAMESPACE::Wide;

namespace hn = hwy::HWY_NAMESPACE;

#if HWY_TARGET != HWY_SCALAR
/// Of the samples whose components a vector holds.
template <typename Tag>
HWY_INLINE Sample sum_of_samples(Tag d, hn::Vec<Tag> values) {
  if constexpr (MaxLanes(d) == 2) {
    Sample sum;
    StoreU(values, d, reinterpret_cast<float*>(&sum));
    return sum;
  } else {
    const hn::Half<Tag> half;
    return sum_of_samples(half, Add(LowerHalf(half, values), UpperHalf(half, values)));
  }
}
#endif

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
  // The real part is summed in the even lanes, and the imaginary part in the odd ones.
  sum =
      sum_of_samples(d, OddEven(Sub(across, Reverse2(d, across)), Add(along, Reverse2(d, along))));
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

void filter_strided(std::span<const Sample> samples, int stride, std::span<const float> taps,
                    std::span<Sample> output) {
#if HWY_TARGET == HWY_SCALAR
  plain_kernels().filter_strided(samples, stride, taps, output);
#else
  // Four outputs at once, which share the loads of the taps. The last four may repeat some.
  const Wide d;
  for (std::size_t i = 0; i < output.size(); i += 4) {
    std::array<std::size_t, 4> at{};
    Several<hn::Vec<Wide>, 4> sums;
    for (std::size_t each = 0; each < at.size(); ++each) {
      at[each] = std::min(i + each, output.size() - 1);
      sums[each] = Zero(d);
    }
    for (std::size_t k = 0; k < taps.size(); k += Lanes(d)) {
      const auto tap = LoadU(d, &taps[k]);
      for (std::size_t each = 0; each < at.size(); ++each) {
        sums[each] =
            MulAdd(tap, LoadU(d, &components(samples)[2 * at[each] * stride + k]), sums[each]);
      }
    }
    for (std::size_t each = 0; each < at.size(); ++each) {
      output[at[each]] = sum_of_samples(d, sums[each]);
    }
  }
#endif
}

constexpr int segments = 2 * segments_each_side;

/// A segment's bits, all turned over if its first is a one.
constexpr std::uint32_t pattern_of(int segment) {
  const std::uint32_t bits = preamble_bits << segment * segment_symbols;
  return (bits >> 31 == 0 ? bits : ~bits) >> (32 - segment_symbols);
}

/// A bit for each pattern that the preamble has.
constexpr std::uint32_t used_patterns = [] {
  std::uint32_t used = 0;
  for (int segment = 0; segment < segments; ++segment) {
    used |= 1U << pattern_of(segment);
  }
  return used;
}();

/// For each position, the correlations of the symbols from there on with each pattern of signs that
/// a segment of the preamble has, and their energy. All the segments that lie there share them.
class SegmentSums {
 public:
  SegmentSums(std::span<const float> in_phase, std::span<const float> quadrature,
              std::size_t positions) {
    for_each_vector(positions + 2 * (preamble_symbols - segment_symbols),
                    [&](auto d, std::size_t i) HWY_ATTR {
                      StoreU(Add(add_up(d, &in_phase[i], 0, i), add_up(d, &quadrature[i], 1, i)), d,
                             &energies_[i]);
                    });
  }

  template <typename Tag>
  HWY_INLINE hn::Vec<Tag> correlation(Tag d, int component, int segment,
                                      std::size_t position) const {
    const auto sum =
        LoadU(d, &sums_[component][pattern_of(segment)][position + 2 * segment * segment_symbols]);
    return known_symbol(preamble_bits, segment * segment_symbols) > 0 ? sum : Neg(sum);
  }

  template <typename Tag>
  HWY_INLINE hn::Vec<Tag> energy(Tag d, std::size_t position) const {
    auto sum = Set(d, least_energy);
    for (int segment = 0; segment < segments; ++segment) {
      sum = Add(sum, LoadU(d, &energies_[position + 2 * segment * segment_symbols]));
    }
    return sum;
  }

 private:
  static constexpr int patterns = 1 << (segment_symbols - 1);

  /// Returns the energy.
  template <typename Tag>
  HWY_INLINE hn::Vec<Tag> add_up(Tag d, const float* values, int component, std::size_t position) {
    Several<hn::Vec<Tag>, segment_symbols> symbols;
    auto squares = Zero(d);
    for (int symbol = 0; symbol < segment_symbols; ++symbol) {
      symbols[symbol] = LoadU(d, values + 2 * symbol);
      squares = MulAdd(symbols[symbol], symbols[symbol], squares);
    }
#pragma GCC unroll 8
    for (int pattern = 0; pattern < patterns; ++pattern) {
      auto sum = symbols[0];
#pragma GCC unroll 4
      for (int symbol = 1; symbol < segment_symbols; ++symbol) {
        sum = (pattern >> (segment_symbols - 1 - symbol) & 1) == 0 ? Add(sum, symbols[symbol])
                                                                   : Sub(sum, symbols[symbol]);
      }
      if ((used_patterns >> pattern & 1) != 0) {
        StoreU(sum, d, &sums_[component][pattern][position]);
      }
    }
    return squares;
  }

  using Row = std::array<float, most_scored_positions + 2 * preamble_symbols>;
  HWY_ALIGN std::array<std::array<Row, patterns>, 2> sums_;
  HWY_ALIGN Row energies_;
};

// Segments that mirror each other turn opposite ways, and so do the trials. So the cosines need
// only the segments' sums and the sines their differences, and each product serves two trials.
void score_preamble(std::span<const float> in_phase, std::span<const float> quadrature,
                    const SegmentTurns& turns, std::span<float> scores) {
  const SegmentSums shared(in_phase, quadrature, scores.size());
  for_each_vector(scores.size(), [&](auto d, std::size_t i) HWY_ATTR {
    using Parts = Several<hn::Vec<decltype(d)>, 2 * segments_each_side>;
    Parts sums;
    Parts differences;
    auto real = Zero(d);
    auto imaginary = Zero(d);
#pragma GCC unroll 8
    for (int part = 0; part < 2 * segments_each_side; ++part) {
      const auto later = shared.correlation(d, part % 2, segments_each_side + part / 2, i);
      const auto earlier = shared.correlation(d, part % 2, segments_each_side - 1 - part / 2, i);
      sums[part] = Add(later, earlier);
      differences[part] = Sub(later, earlier);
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
        real = MulAdd(cosine, sums[2 * segment], real);
        imaginary = MulAdd(cosine, sums[2 * segment + 1], imaginary);
        odd_real = NegMulAdd(sine, differences[2 * segment + 1], odd_real);
        odd_imaginary = MulAdd(sine, differences[2 * segment], odd_imaginary);
      }
      best = Max(best, Max(power(Add(real, odd_real), Add(imaginary, odd_imaginary)),
                           power(Sub(real, odd_real), Sub(imaginary, odd_imaginary))));
    }
    StoreU(Div(best, Mul(shared.energy(d, i), Set(d, preamble_symbols))), d, &scores[i]);
  });
}

void soft_limit(std::span<float> values, float scale, float limit) {
  for_each_vector(values.size(), [=](auto d, std::size_t i) HWY_ATTR {
    const auto x = Min(Max(Mul(Set(d, scale), LoadU(d, &values[i])), Set(d, -3)), Set(d, 3));
    const auto above = Mul(Mul(Set(d, limit), x), MulAdd(x, x, Set(d, 27)));
    StoreU(Div(above, MulAdd(Mul(x, x), Set(d, 9), Set(d, 27))), d, &values[i]);
  });
}

Totals totals(std::span<const Sample> samples) {
  Totals found;
  std::size_t done = 0;
#if HWY_TARGET != HWY_SCALAR
  const Wide d;
  auto sums = Zero(d);
  auto energies = sums;
  auto peaks = sums;
  for (; done + Lanes(d) / 2 <= samples.size(); done += Lanes(d) / 2) {
    const auto value = LoadU(d, &components(samples)[2 * done]);
    const auto squares = Mul(value, value);
    sums = Add(sums, value);
    energies = Add(energies, squares);
    peaks = Max(peaks, Add(squares, Reverse2(d, squares)));
  }
  found = {sum_of_samples(d, sums), GetLane(SumOfLanes(d, energies)),
           GetLane(MaxOfLanes(d, peaks))};
#endif
  for (; done < samples.size(); ++done) {
    found.add(samples[done]);
  }
  return found;
}

Kernels table() {
  return {sanitise,       correlate_samples, accumulate, combine,
          filter_strided, score_preamble,    soft_limit, totals};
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
