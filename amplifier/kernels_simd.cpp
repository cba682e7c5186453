// Highway compiles this file once for each instruction set and picks one when the program runs.
#include "amplifier/kernels.hpp"

#include "core/samples.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "amplifier/kernels_simd.cpp"
// clang-format off
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace talkaround::amplifier::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Floats = hn::CappedTag<float, 16>;

// Each leaves what does not fill a vector to its plain twin.

void apply_gains(std::span<const Sample> gains, float top, std::span<Sample> samples) {
  const Floats d;
  const hn::RebindToSigned<Floats> whole;
  const float* table = components(gains).data();
  float* values = components(samples).data();
  const auto one = Set(d, 1.0f);
  std::size_t i = 0;
  for (; i + Lanes(d) <= samples.size(); i += Lanes(d)) {
    auto real = Zero(d);
    auto imaginary = Zero(d);
    LoadInterleaved2(d, values + 2 * i, real, imaginary);
    const auto shares = Div(Sqrt(MulAdd(real, real, Mul(imaginary, imaginary))), Set(d, top));
    const auto place =
        Mul(IfThenElse(Lt(shares, one), shares, one), Set(d, static_cast<float>(gains.size() - 2)));
    const auto below = ConvertTo(whole, place);
    const auto beyond = Sub(place, ConvertTo(d, below));
    const auto index = Add(below, below);
    const auto gain_at = [&](const float* part) HWY_ATTR {
      const auto low = GatherIndex(d, part, index);
      return Div(MulAdd(beyond, Sub(GatherIndex(d, part + 2, index), low), low), Max(shares, one));
    };
    const auto in_phase = gain_at(table);
    const auto quadrature = gain_at(table + 1);
    StoreInterleaved2(NegMulAdd(imaginary, quadrature, Mul(real, in_phase)),
                      MulAdd(real, quadrature, Mul(imaginary, in_phase)), d, values + 2 * i);
  }
  plain_kernels().apply_gains(gains, top, samples.subspan(i));
}

void add_pulse(std::span<Sample> samples, std::span<const float> pulse, Sample scale) {
  const Floats d;
  float* values = components(samples).data();
  std::size_t i = 0;
  for (; i + Lanes(d) <= samples.size(); i += Lanes(d)) {
    auto real = Zero(d);
    auto imaginary = Zero(d);
    LoadInterleaved2(d, values + 2 * i, real, imaginary);
    const auto taps = LoadU(d, &pulse[i]);
    StoreInterleaved2(MulAdd(taps, Set(d, scale.real()), real),
                      MulAdd(taps, Set(d, scale.imag()), imaginary), d, values + 2 * i);
  }
  plain_kernels().add_pulse(samples.subspan(i), pulse.subspan(i), scale);
}

std::size_t find_over(std::span<const Sample> samples, float limit_power) {
  const Floats d;
  const float* values = components(samples).data();
  std::size_t i = 0;
  for (; i + Lanes(d) <= samples.size(); i += Lanes(d)) {
    auto real = Zero(d);
    auto imaginary = Zero(d);
    LoadInterleaved2(d, values + 2 * i, real, imaginary);
    const auto is_over = Gt(MulAdd(real, real, Mul(imaginary, imaginary)), Set(d, limit_power));
    if (!AllFalse(d, is_over)) {
      return i + FindFirstTrue(d, is_over);
    }
  }
  return i + plain_kernels().find_over(samples.subspan(i), limit_power);
}

Kernels these_kernels() { return {apply_gains, add_pulse, find_over}; }

}  // namespace
}  // namespace talkaround::amplifier::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace talkaround::amplifier {

HWY_EXPORT(these_kernels);

Kernels simd_kernels() { return HWY_DYNAMIC_DISPATCH(these_kernels)(); }

}  // namespace talkaround::amplifier
#endif
