// Highway compiles this file once for each instruction set and picks one when the program runs.
#include "air/kernels.hpp"

#include <algorithm>
#include <array>

#include "core/samples.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "air/kernels_simd.cpp"
// clang-format off
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
#include <hwy/contrib/math/math-inl.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace talkaround::air::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr std::size_t block_samples = 64;

/// Box and Muller's method: a Rayleigh magnitude at a uniform angle.
void add_noise(Random& random, std::span<Sample> samples, float power) {
  const hn::CappedTag<float, 16> d;
  const hn::RebindToSigned<decltype(d)> whole;
  const auto step = Set(d, 0x1p-31f);
  std::array<std::int32_t, block_samples> sizes{};
  std::array<std::int32_t, block_samples> turns{};
  std::array<float, block_samples> in_phase{};
  std::array<float, block_samples> quadrature{};
  for (std::size_t first = 0; first < samples.size(); first += block_samples) {
    for (std::size_t i = 0; i < block_samples; ++i) {
      const std::uint64_t bits = random();
      sizes[i] = static_cast<std::int32_t>(bits >> 33 | 1);
      turns[i] = static_cast<std::int32_t>(bits);
    }
    for (std::size_t i = 0; i < block_samples; i += Lanes(d)) {
      const auto uniform = Mul(ConvertTo(d, LoadU(whole, &sizes[i])), step);
      const auto magnitude = Sqrt(Mul(Set(d, power), Abs(hn::Log(d, uniform))));
      const auto angle =
          Mul(Mul(ConvertTo(d, LoadU(whole, &turns[i])), step), Set(d, std::numbers::pi_v<float>));
      StoreU(Mul(magnitude, hn::Cos(d, angle)), d, &in_phase[i]);
      StoreU(Mul(magnitude, hn::Sin(d, angle)), d, &quadrature[i]);
    }
    for (std::size_t i = 0; i < std::min(block_samples, samples.size() - first); ++i) {
      samples[first + i] += Sample(in_phase[i], quadrature[i]);
    }
  }
}

void add_turned(std::span<Sample> sum, std::span<const Sample> samples, Sample gain,
                double cycles_per_sample) {
#if HWY_TARGET == HWY_SCALAR
  plain_add_turning(sum, samples, gain, cycles_per_sample);
#else
  // The turns are stepped in double precision, so a long burst keeps its level and its phase.
  using Exact = std::complex<double>;
  constexpr std::size_t stretch = 16;
  std::array<Sample, stretch> turns;
  const Exact step = std::polar(1.0, two_pi * cycles_per_sample);
  Exact stretch_step = 1;
  for (Sample& turn : turns) {
    turn = Sample(stretch_step);
    stretch_step *= step;
  }
  const hn::CappedTag<float, 16> d;
  const auto times = [d](auto value, auto real, auto imaginary) HWY_ATTR {
    return MulAdd(value, real, Mul(Reverse2(d, value), OddEven(imaginary, Neg(imaginary))));
  };
  Exact reached = gain;
  std::size_t first = 0;
  for (; first + stretch <= samples.size(); first += stretch, reached *= stretch_step) {
    const auto real = Set(d, static_cast<float>(reached.real()));
    const auto imaginary = Set(d, static_cast<float>(reached.imag()));
    for (std::size_t i = 0; i < 2 * stretch; i += Lanes(d)) {
      const auto turn = LoadU(d, &components(std::span<const Sample>(turns))[i]);
      const auto value = LoadU(d, &components(samples)[2 * first + i]);
      const auto turned = times(times(value, DupEven(turn), DupOdd(turn)), real, imaginary);
      float* target = &components(sum)[2 * first + i];
      StoreU(Add(LoadU(d, target), turned), d, target);
    }
  }
  for (std::size_t i = first; i < samples.size(); ++i) {
    sum[i] += samples[i] * turns[i - first] * Sample(reached);
  }
#endif
}

Sample add_waves(std::span<const double> frequencies_hz, std::span<const double> phases_cycles,
                 double time_s) {
  constexpr std::size_t group = 16;
  const hn::CappedTag<float, group> d;
  auto in_phase = Zero(d);
  auto quadrature = Zero(d);
  std::array<float, group> angles{};
  for (std::size_t first = 0; first < frequencies_hz.size(); first += group) {
    for (std::size_t i = 0; i < group; ++i) {
      const double cycles = frequencies_hz[first + i] * time_s + phases_cycles[first + i];
      angles[i] = static_cast<float>(two_pi * (cycles - static_cast<std::int32_t>(cycles)));
    }
    for (std::size_t i = 0; i < group; i += Lanes(d)) {
      const auto angle = LoadU(d, &angles[i]);
      in_phase = Add(in_phase, hn::Cos(d, angle));
      quadrature = Add(quadrature, hn::Sin(d, angle));
    }
  }
  return {GetLane(SumOfLanes(d, in_phase)), GetLane(SumOfLanes(d, quadrature))};
}

}  // namespace
}  // namespace talkaround::air::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace talkaround::air {

HWY_EXPORT(add_noise);
HWY_EXPORT(add_turned);
HWY_EXPORT(add_waves);

// VOLK 2.5 has sines and cosines too, but gives wrong ones with AVX2.
Sample sum_waves(std::span<const double> frequencies_hz, std::span<const double> phases_cycles,
                 double time_s) {
  return HWY_DYNAMIC_DISPATCH(add_waves)(frequencies_hz, phases_cycles, time_s);
}

void simd_add_turning(std::span<Sample> sum, std::span<const Sample> samples, Sample gain,
                      double cycles_per_sample) {
  HWY_DYNAMIC_DISPATCH(add_turned)(sum, samples, gain, cycles_per_sample);
}

void add_receiver_noise(Random& random, std::span<Sample> samples, double power) {
  HWY_DYNAMIC_DISPATCH(add_noise)(random, samples, static_cast<float>(power));
}

}  // namespace talkaround::air
#endif
