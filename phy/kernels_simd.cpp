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
using talkaround::HWY_NAMESPACE::most_lanes;
using talkaround::HWY_NAMESPACE::Wide;

namespace hn = hwy::HWY_NAMESPACE;

void sanitise(std::span<const float> input, std::span<float> output) {
  for_each_vector(output.size(), [=](auto d, std::size_t i) HWY_ATTR {
    const auto value = LoadU(d, &input[i]);
    StoreU(IfThenElseZero(Lt(Abs(value), Set(d, largest_component)), value), d, &output[i]);
  });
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
  plain_kernels().accumulate(sum.subspan(done), term.subspan(done), scale);
}

void combine(std::span<const Sample> rows, std::span<const Sample> scales, std::span<Sample> sum) {
#if HWY_TARGET == HWY_SCALAR
  plain_kernels().combine(rows, scales, sum);
#else
  const auto step = [=](auto d, std::size_t i) HWY_ATTR {
    auto by_real = Zero(d);
    auto by_imaginary = by_real;
    for (std::size_t k = 0; k < scales.size(); ++k) {
      const auto value = LoadU(d, &components(rows)[2 * (k * sum.size() + i)]);
      by_real = MulAdd(Set(d, scales[k].real()), value, by_real);
      by_imaginary = MulAdd(Set(d, scales[k].imag()), value, by_imaginary);
    }
    const auto turned = Reverse2(d, by_imaginary);
    StoreU(Add(by_real, OddEven(turned, Neg(turned))), d, &components(sum)[2 * i]);
  };
  std::size_t i = 0;
  for (; i + Lanes(Wide()) / 2 <= sum.size(); i += Lanes(Wide()) / 2) {
    step(Wide(), i);
  }
  for (; i < sum.size(); ++i) {
    step(hn::CappedTag<float, 2>(), i);
  }
#endif
}

void score_preamble(std::span<const float> in_phase, std::span<const float> quadrature,
                    const SegmentTurns& turns, std::span<float> scores) {
  for_each_vector(scores.size(), [&](auto d, std::size_t i) HWY_ATTR {
    // Vectors have no fixed size on ARM's SVE, so they cannot be array elements.
    HWY_ALIGN std::array<std::array<float, most_lanes>, 2 * preamble_segments> segments;
    auto energy = Set(d, least_energy);
#pragma GCC unroll 16
    for (int part = 0; part < 2 * preamble_segments; ++part) {
      const float* values = part % 2 == 0 ? &in_phase[i] : &quadrature[i];
      auto sum = Zero(d);
      auto squares = Zero(d);
#pragma GCC unroll 4
      for (int symbol = 0; symbol < segment_symbols; ++symbol) {
        const int k = part / 2 * segment_symbols + symbol;
        const auto value = LoadU(d, values + 2 * k);
        sum = known_symbol(preamble_bits, k) > 0 ? Add(sum, value) : Sub(sum, value);
        squares = MulAdd(value, value, squares);
      }
      Store(sum, d, segments[part].data());
      energy = Add(energy, squares);
    }
    auto best = Zero(d);
    for (const auto& trial : turns) {
      auto real = Zero(d);
      auto imaginary = Zero(d);
      for (int segment = 0; segment < preamble_segments; ++segment) {
        const auto x = Load(d, segments[2 * segment].data());
        const auto y = Load(d, segments[2 * segment + 1].data());
        const auto cosine = Set(d, trial[segment].real());
        const auto sine = Set(d, trial[segment].imag());
        real = NegMulAdd(y, sine, MulAdd(x, cosine, real));
        imaginary = MulAdd(y, cosine, MulAdd(x, sine, imaginary));
      }
      best = Max(best, MulAdd(real, real, Mul(imaginary, imaginary)));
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

// Shuffles within registers, since gathering from memory is slow on many processors.
void reorder_rows(std::span<float> rows, std::span<const std::int32_t> origins) {
  const hn::CappedTag<float, 8> d;
  const hn::RebindToSigned<decltype(d)> whole;
  const std::size_t lanes = Lanes(d);
  if (origins.size() % lanes != 0) {
    plain_kernels().reorder_rows(rows, origins);
    return;
  }
  const auto lane_bits = Set(whole, static_cast<std::int32_t>(lanes - 1));
  std::array<float, longest_row> former{};
  for (std::size_t start = 0; start < rows.size(); start += origins.size()) {
    for (std::size_t i = 0; i < origins.size(); i += lanes) {
      StoreU(LoadU(d, &rows[start + i]), d, &former[i]);
    }
    for (std::size_t i = 0; i < origins.size(); i += lanes) {
      const auto indices = LoadU(whole, &origins[i]);
      const auto within = IndicesFromVec(d, And(indices, lane_bits));
      auto values = TableLookupLanes(LoadU(d, former.data()), within);
      for (std::size_t from = lanes; from < origins.size(); from += lanes) {
        const auto is_here_or_later = Gt(indices, Set(whole, static_cast<std::int32_t>(from - 1)));
        values = IfThenElse(RebindMask(d, is_here_or_later),
                            TableLookupLanes(LoadU(d, &former[from]), within), values);
      }
      StoreU(values, d, &rows[start + i]);
    }
  }
}

Kernels table() {
  return {sanitise,   accumulate,  combine,        score_preamble,
          soft_limit, believe_xor, believe_second, reorder_rows};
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
