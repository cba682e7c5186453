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

TEST(Kernels, Beliefs) {
  expect_same([](const Kernels& kernels, Random random, std::size_t length) {
    const Values beliefs = random_values(random, 2 * length);
    Values output(2 * length);
    kernels.believe_xor(beliefs, std::span(output).first(length));
    kernels.believe_second(beliefs, random_values(random, length), std::span(output).last(length));
    return output;
  });
}

TEST(Kernels, ReorderRows) {
  expect_same([](const Kernels& kernels, Random random, std::size_t length) {
    std::vector<std::int32_t> origins(std::min<std::size_t>(length, longest_row));
    for (std::int32_t& origin : origins) {
      origin = random.integer(0, static_cast<int>(origins.size()) - 1);
    }
    Values rows = random_values(random, 19 * origins.size());
    kernels.reorder_rows(rows, origins);
    return rows;
  });
}

TEST(Kernels, ListDecisions) {
  expect_same([](const Kernels& kernels, Random random, std::size_t paths) {
    const Values beliefs = random_values(random, 3 * paths);
    Values results(11 * paths);
    const auto penalties = std::span(results).first(2 * paths);
    const auto signs = [&](std::size_t n) {
      return std::span(results).subspan((2 + 3 * n) * paths, 3 * paths);
    };
    const bool settles_equal_paths =
        kernels.take_likelier(beliefs, penalties.first(paths), signs(0));
    kernels.take_zeros(beliefs, penalties.first(paths), signs(1));
    kernels.take_repetition(beliefs, penalties, signs(2));
    penalties.front() += 100;
    const bool settles_unequal_paths =
        kernels.take_likelier(beliefs, penalties.first(paths), signs(0));
    EXPECT_TRUE(settles_equal_paths);
    EXPECT_EQ(settles_unequal_paths, paths == 1);
    return results;
  });
}

TEST(Kernels, PeakAndEnergy) {
  expect_same([](const Kernels& kernels, Random random, std::size_t length) {
    const auto [peak, energy] = kernels.peak_and_energy(random_values(random, 2 * length));
    return Values{peak, energy / static_cast<float>(length)};
  });
}

TEST(Kernels, LowerHalf) {
  expect_same([](const Kernels& kernels, Random random, std::size_t length) {
    Values values(2 * std::min<std::size_t>(length, longest_row));
    for (float& value : values) {
      value = std::array{0.0f, 0.5f, 3.0f, INFINITY}[random.integer(0, 3)];
    }
    const std::uint64_t lower = kernels.lower_half(values);
    EXPECT_EQ(2 * std::popcount(lower), values.size());
    for (std::size_t i = 0; i < values.size(); ++i) {
      values[i] = static_cast<float>(lower >> i & 1);
    }
    return values;
  });
}

}  // namespace
}  // namespace talkaround::phy
