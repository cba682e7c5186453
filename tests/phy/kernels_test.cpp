#include "phy/kernels.hpp"

#include <gmock/gmock.h>
#include <hwy/targets.h>

#include "core/random.hpp"
#include "phy/vectors.hpp"

namespace talkaround::phy {
namespace {

using Values = std::vector<float>;

Values random_values(Random& random, std::size_t count) {
  Values values(count);
  for (float& value : values) {
    value = static_cast<float>(random.normal());
  }
  return values;
}

/// Compares every instruction set that this processor has with the plain code, at awkward lengths.
void expect_same(const std::function<Values(const Kernels&, Random, std::size_t)>& result_of) {
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    hwy::GetChosenTarget().Update(target);
    for (const std::size_t length : {1, 2, 3, 5, 7, 8, 15, 17, 31, 32, 33, 101}) {
      EXPECT_THAT(result_of(simd_kernels(), Random(length), length),
                  testing::Pointwise(testing::FloatNear(4e-6f),
                                     result_of(plain_kernels(), Random(length), length)))
          << hwy::TargetName(target) << " at length " << length;
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(Kernels, Sanitise) {
  expect_same([](const Kernels& kernels, Random random, std::size_t length) {
    Values input = random_values(random, length);
    input[length / 3] = -INFINITY;
    input[length / 2] = 1e20f;
    input.back() = NAN;
    Values output(length);
    kernels.sanitise(input, output);
    return output;
  });
}

TEST(Kernels, Filter) {
  expect_same([](const Kernels& kernels, Random random, std::size_t length) {
    const Values taps = random_values(random, 13);
    Values output(length);
    (&kernels == &plain_kernels() ? plain_filter : simd_filter)(random_values(random, length + 24),
                                                                taps, output);
    return output;
  });
}

TEST(Kernels, Correlate) {
  expect_same([](const Kernels& kernels, Random random, std::size_t length) {
    std::vector<Sample> samples(length + 1);
    std::vector<Sample> reference(length);
    random.add_noise(samples, 1);
    random.add_noise(reference, 1.0 / static_cast<double>(length));
    const Sample sum = kernels.correlate(samples, reference);
    return Values{sum.real(), sum.imag()};
  });
}

TEST(Kernels, Accumulate) {
  expect_same([](const Kernels& kernels, Random random, std::size_t length) {
    std::vector<Sample> sum(length);
    std::vector<Sample> term(length);
    random.add_noise(sum, 1);
    random.add_noise(term, 1);
    kernels.accumulate(sum, term, {0.3f, -1.2f});
    const auto parts = components(std::span(sum));
    return Values(parts.begin(), parts.end());
  });
}

TEST(Kernels, Combine) {
  expect_same([](const Kernels& kernels, Random random, std::size_t length) {
    std::vector<Sample> scales(3);
    std::vector<Sample> rows(scales.size() * length);
    std::vector<Sample> sum(length, 9);
    random.add_noise(scales, 1);
    random.add_noise(rows, 1);
    kernels.combine(rows, scales, sum);
    const auto parts = components(std::span(sum));
    return Values(parts.begin(), parts.end());
  });
}

TEST(Kernels, ScorePreamble) {
  expect_same([](const Kernels& kernels, Random random, std::size_t length) {
    SegmentTurns turns{};
    for (auto& trial : turns) {
      random.add_noise(trial, 1);
    }
    const Values in_phase = random_values(random, length + preamble_reach);
    Values scores(length);
    kernels.score_preamble(in_phase, random_values(random, in_phase.size()), turns, scores);
    return scores;
  });
}

TEST(Kernels, SoftLimit) {
  expect_same([](const Kernels& kernels, Random random, std::size_t length) {
    Values values = random_values(random, length);
    kernels.soft_limit(values, 2.5f, 0.7f);
    return values;
  });
}

TEST(Kernels, Totals) {
  expect_same([](const Kernels& kernels, Random random, std::size_t length) {
    std::vector<Sample> samples(length);
    random.add_noise(samples, 1 / static_cast<double>(length));
    const auto [sum, energy, peak] = kernels.totals(samples);
    return Values{sum.real(), sum.imag(), energy, peak};
  });
}

TEST(Kernels, FilterStrided) {
  expect_same([](const Kernels& kernels, Random random, std::size_t length) {
    Values taps;
    for (const float tap : random_values(random, 2 * taps_multiple)) {
      taps.insert(taps.end(), 2, tap);
    }
    std::vector<Sample> samples(3 * (length - 1) + taps.size() / 2);
    random.add_noise(samples, 1);
    std::vector<Sample> output(length);
    kernels.filter_strided(samples, 3, taps, output);
    const auto parts = components(std::span(output));
    return Values(parts.begin(), parts.end());
  });
}

}  // namespace
}  // namespace talkaround::phy
