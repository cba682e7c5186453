#include "radio/device/rate_converter.hpp"

#include <gtest/gtest.h>

#include "core/random.hpp"

namespace talkaround::radio {
namespace {

// A radio that has been on for a year.
constexpr Duration uptime = 24h * 365;

Sample tone_at(Instant time, double tone_hz) {
  return phasor(tone_hz * to_seconds(time.time_since_epoch() - uptime));
}

/// How far what comes out strays from a tone with this frequency and amplitude, at worst. The
/// stream loses samples half way.
double worst_error(double from_hz, double to_hz, double shift_hz, double tone_hz, float amplitude) {
  RateConverter converter(from_hz, to_hz);
  converter.set_shift(shift_hz);
  Random random(1);
  SampleIndex tick = nearest_tick(Instant{uptime}, from_hz);
  double worst = 0;
  double pushed_s = 0;
  double pulled_s = 0;
  for (int packet = 0; packet < 60; ++packet) {
    tick += packet == 30 ? 1234 : 0;
    const Instant first = time_of_tick(tick, from_hz);
    std::vector<Sample> samples(random.integer(1, 500));
    for (Sample& sample : samples) {
      sample = tone_at(time_of_tick(tick++, from_hz), tone_hz);
    }
    converter.push(first, samples);
    pushed_s += static_cast<double>(samples.size()) / from_hz;
    for (SampleBlock block = converter.pull(250); !block.samples.empty();
         block = converter.pull(250)) {
      for (const Sample sample : block.samples) {
        const Sample wanted = tone_at(time_of_tick(block.first++, to_hz), tone_hz + shift_hz);
        worst = std::max<double>(worst, std::abs(sample - amplitude * wanted));
        pulled_s += 1 / to_hz;
      }
    }
  }
  // The filter needs 48 us at each end of each of the two stretches.
  EXPECT_NEAR(pulled_s, pushed_s, 210e-6);
  return worst;
}

TEST(RateConverter, EverySampleIsTheSignalAtItsOwnTime) {
  for (const double rate_hz : {250e3, 245.76e6 / 984, 1e6, 2.048e6}) {
    for (const double tone_hz : {-98e3, 1e3, 60e3}) {
      EXPECT_LT(worst_error(rate_hz, 250e3, 0, tone_hz, 1), 0.003) << rate_hz << " " << tone_hz;
      EXPECT_LT(worst_error(250e3, rate_hz, 0, tone_hz, 1), 0.003) << rate_hz << " " << tone_hz;
    }
  }
}

TEST(RateConverter, ShiftsAChannelOutOfAWideStreamAndLeavesItsNeighboursBehind) {
  EXPECT_LT(worst_error(2e6, 250e3, 500e3, -470e3, 1), 0.003);
  EXPECT_LT(worst_error(250e3, 2e6, -500e3, 30e3, 1), 0.003);
  for (const double neighbour_hz : {-345e3, 0.0, 500e3}) {
    EXPECT_LT(worst_error(2e6, 250e3, 500e3, neighbour_hz, 0), db_to_amplitude(-65));
  }
}

TEST(RateConverter, LeavesNoSeamBetweenThePiecesOfABurst) {
  std::vector<Sample> samples(3000);
  for (SampleIndex index = 0; index < std::ssize(samples); ++index) {
    samples[index] = phasor(0.01 * static_cast<double>(index));
  }
  RateConverter converter(sample_rate_hz, 1.3e6);
  const SampleBlock at_once = converter.convert_burst(Instant{uptime}, samples);
  const std::vector<Sample> whole(at_once.samples.begin(), at_once.samples.end());
  SampleIndex next = at_once.first;
  for (const int first : {0, 1000, 2000}) {
    const SampleBlock piece = converter.convert_burst(Instant{uptime} + first * sample_period,
                                                      std::span(samples).subspan(first, 1000),
                                                      {first == 0, first == 2000});
    ASSERT_EQ(piece.first, next);
    for (const Sample sample : piece.samples) {
      ASSERT_LT(std::abs(sample - whole.at(next++ - at_once.first)), 1e-3);
    }
  }
  EXPECT_EQ(next, at_once.end());
}

}  // namespace
}  // namespace talkaround::radio
