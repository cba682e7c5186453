// Highway compiles this file once for each instruction set and picks one when the program runs.
#include "core/filter.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/filter_simd.cpp"
// clang-format off
#include <hwy/foreach_target.h>
#include "core/vector_loop.hpp"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace talkaround::HWY_NAMESPACE {
namespace {

void filter_vectors(std::span<const float> input, std::span<const float> taps,
                    std::span<float> output) {
  // Four sums at once, since each step of one has to wait for the step before.
  const Wide wide;
  const std::size_t lanes = Lanes(wide);
  const auto four_vectors = [=](std::size_t i) HWY_ATTR {
    auto first = Zero(wide);
    auto second = first;
    auto third = first;
    auto fourth = first;
    for (std::size_t k = 0; k < taps.size(); ++k) {
      const auto tap = Set(wide, taps[k]);
      first = MulAdd(tap, LoadU(wide, &input[i + 2 * k]), first);
      second = MulAdd(tap, LoadU(wide, &input[i + 2 * k + lanes]), second);
      third = MulAdd(tap, LoadU(wide, &input[i + 2 * k + 2 * lanes]), third);
      fourth = MulAdd(tap, LoadU(wide, &input[i + 2 * k + 3 * lanes]), fourth);
    }
    StoreU(first, wide, &output[i]);
    StoreU(second, wide, &output[i + lanes]);
    StoreU(third, wide, &output[i + 2 * lanes]);
    StoreU(fourth, wide, &output[i + 3 * lanes]);
  };
  if (output.size() >= 4 * lanes) {
    // The last four overlap those before them, which is quicker than finishing one by one.
    for (std::size_t i = 0; i < output.size(); i += 4 * lanes) {
      four_vectors(std::min(i, output.size() - 4 * lanes));
    }
    return;
  }
  for_each_vector(output.size(), [=](auto d, std::size_t i) HWY_ATTR {
    auto sum = Zero(d);
    for (std::size_t k = 0; k < taps.size(); ++k) {
      sum = MulAdd(Set(d, taps[k]), LoadU(d, &input[i + 2 * k]), sum);
    }
    StoreU(sum, d, &output[i]);
  });
}

}  // namespace
}  // namespace talkaround::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace talkaround {

HWY_EXPORT(filter_vectors);

void simd_filter(std::span<const float> input, std::span<const float> taps,
                 std::span<float> output) {
  HWY_DYNAMIC_DISPATCH(filter_vectors)(input, taps, output);
}

}  // namespace talkaround
#endif
