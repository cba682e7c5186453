#include "flowgraphs/clip_counter.hpp"

#include <gmock/gmock.h>

#include "core/random.hpp"

namespace talkaround::flowgraphs {
namespace {

/// Noise through a converter with this many steps to either rail.
std::vector<Sample> converted_noise(double rms_steps, float steps, float step_size) {
  std::vector<Sample> samples(200'000);
  Random(1).add_noise(samples, 2 * rms_steps * rms_steps);
  const auto converted = [&](float part) {
    return std::clamp(std::round(part), -steps, steps - 1) * step_size;
  };
  for (Sample& sample : samples) {
    sample = {converted(sample.real()), converted(sample.imag())};
  }
  return samples;
}

double clipped_share(const std::vector<Sample>& samples, ClipCounter::Source source) {
  ClipCounter counter(source, sample_rate_hz);
  for (SampleIndex first = 0; first < std::ssize(samples); first += 250) {
    counter.handle_samples({first, std::span(samples).subspan(first, 250)});
  }
  return static_cast<double>(counter.count()) / static_cast<double>(samples.size());
}

TEST(ClipCounter, FindsAConvertersRailsAtAnyScale) {
  for (const float step_size : {1.0f / 2048, 1.0f / 32768, 1.0f}) {
    // Either part lies beyond two deviations in 8.9% of the samples.
    EXPECT_NEAR(
        clipped_share(converted_noise(1024, 2048, step_size), ClipCounter::Source::recording),
        0.089, 0.003);
  }
}

TEST(ClipCounter, TakesNoUnclippedLevelForARail) {
  for (const double rms_steps : {0.0, 0.3, 1.0, 3.0, 10.0, 30.0, 300.0}) {
    for (const float step_size : {1.0f / 2048, 1.0f / 1000, 3.0f}) {
      EXPECT_EQ(clipped_share(converted_noise(rms_steps, 2048, step_size),
                              ClipCounter::Source::recording),
                0)
          << rms_steps << " " << step_size;
    }
  }
}

TEST(ClipCounter, MarksOnlyTheBurstsThatWereHitAndPassesOverTheNodesOwn) {
  std::vector<Sample> samples(10'000, 0.1f);
  std::fill_n(&samples[2000], 500, Sample(0, -1.1f));
  std::fill_n(&samples[6000], 10, Sample(0.99f, 0));
  ClipCounter counter(ClipCounter::Source::radio, sample_rate_hz);
  counter.excuse({2000, std::span(samples).first(500)});
  counter.handle_samples({0, samples});
  EXPECT_EQ(counter.count(), 10);
  for (const double start : {1900, 5200, 5500, 6009, 6010}) {
    EXPECT_EQ(counter.has_clipped({.start_sample = start, .sample_count = 800}),
              start == 5500 || start == 6009)
        << start;
  }
}

}  // namespace
}  // namespace talkaround::flowgraphs
