#include "voice/clock_bridge.hpp"

#include <gmock/gmock.h>

#include "core/random.hpp"
#include "core/units.hpp"

namespace talkaround::voice {
namespace {

struct Side {
  int rate_hz;
  double block_s;
  double error_ppm = 0;

  std::size_t block_samples() const { return std::lround(rate_hz * block_s); }
  double time_s(int block) const { return block * block_s / (1 + error_ppm * 1e-6); }
};

struct Hour {
  int gaps = 0;
  std::vector<double> delays_ms;
};

/// A steady level, which doubles for one block in a thousand. Either thread is up to 5 ms late.
Hour carry_for_an_hour(Side from, Side to) {
  ClockBridge bridge(from.rate_hz, to.rate_hz);
  Random random(1);
  const Pcm level(from.block_samples(), 8000);
  const Pcm mark(from.block_samples(), 16'000);
  Pcm heard(to.block_samples());
  Hour hour;
  std::optional<double> marked_s;
  double next_feed_s = from.time_s(1);
  for (int fed = 0, read = 1; to.time_s(read) < 3600; ++read) {
    const double now_s = to.time_s(read) + random.uniform(0, 0.005);
    for (; next_feed_s <= now_s; next_feed_s = from.time_s(++fed + 1) + random.uniform(0, 0.005)) {
      const bool is_marked = fed % 1000 == 500;
      bridge.feed(is_marked ? mark : level);
      marked_s = is_marked ? from.time_s(fed) : marked_s;
    }
    bridge.read(heard);
    // Sparsely, since this code is not optimised. A gap is at least as long as the cushion.
    for (std::size_t index = 0; index < heard.size(); index += to.rate_hz / 200) {
      hour.gaps += static_cast<int>(now_s > 0.5 && heard[index] < 6000);
      if (marked_s && heard[index] > 12'000) {
        const double heard_s = to.time_s(read - 1) + static_cast<double>(index) / to.rate_hz;
        hour.delays_ms.push_back(1e3 * (heard_s - *std::exchange(marked_s, std::nullopt)));
      }
    }
  }
  return hour;
}

class Drift : public testing::TestWithParam<std::tuple<bool, int>> {};
INSTANTIATE_TEST_SUITE_P(ClockBridge, Drift,
                         testing::Combine(testing::Bool(), testing::Values(-200, 200)));

TEST_P(Drift, AnHourNeitherGainsDelayNorDropsOut) {
  const auto [is_microphone, error_ppm] = GetParam();
  const Side card{8000, 0.01, static_cast<double>(error_ppm)};
  const Side radio{8000, 0.04};
  const Hour hour = is_microphone ? carry_for_an_hour(card, radio) : carry_for_an_hour(radio, card);
  EXPECT_EQ(hour.gaps, 0);
  ASSERT_EQ(hour.delays_ms.size(), is_microphone ? 360 : 90);
  const auto [least_ms, most_ms] = std::ranges::minmax(hour.delays_ms);
  RecordProperty("delay_ms", testing::PrintToString(std::pair(least_ms, most_ms)));
  // Left alone, the clocks would part by 720 ms.
  EXPECT_LT(most_ms - least_ms, 25);
  EXPECT_LT(most_ms, is_microphone ? 60 : 100);
}

struct Rates {
  int from_hz;
  int to_hz;
};

/// The amplitude at `heard_hz` after a tone of amplitude 10,000 has crossed, in dB.
double response_db(Rates rates, double tone_hz, double heard_hz) {
  const auto [from_hz, to_hz] = rates;
  ClockBridge bridge(from_hz, to_hz);
  Pcm tone(from_hz / 2);
  for (std::size_t index = 0; index < tone.size(); ++index) {
    tone[index] = static_cast<std::int16_t>(
        1e4 * std::sin(two_pi * tone_hz * static_cast<double>(index) / from_hz));
  }
  bridge.feed(tone);
  Pcm heard(to_hz / 10);
  for (int block = 0; block < 4; ++block) {
    bridge.read(heard);
  }
  Sample sum;
  for (std::size_t index = 0; index < heard.size(); ++index) {
    sum += static_cast<float>(heard[index]) * phasor(heard_hz * static_cast<double>(index) / to_hz);
  }
  return power_to_db(std::norm(sum) / std::pow(5e3 * static_cast<double>(heard.size()), 2));
}

TEST(ClockBridge, KeepsTheSpeechBandAndAddsNoAliasOrImage) {
  for (const int card_hz : {16'000, 44'100, 48'000, 192'000}) {
    SCOPED_TRACE(card_hz);
    for (const double tone_hz : {300, 3400}) {
      EXPECT_NEAR(response_db({card_hz, 8000}, tone_hz, tone_hz), 0, 0.2);
      EXPECT_NEAR(response_db({8000, card_hz}, tone_hz, tone_hz), 0, 0.2);
    }
    EXPECT_LT(response_db({card_hz, 8000}, 5000, 3000), -55);
    EXPECT_LT(response_db({8000, card_hz}, 3000, 5000), -55);
  }
}

TEST(ClockBridge, WhatPiledUpWhileTheReaderStalledIsSkippedOnce) {
  ClockBridge bridge(8000, 8000);
  bridge.feed(Pcm(6000, 1000));
  Pcm heard(320);
  for (int frame = 0; frame < 30; ++frame) {
    bridge.feed(Pcm(320, frame < 27 ? 1000 : 5000));
    bridge.read(heard);
  }
  EXPECT_NEAR(heard.back(), 5000, 50);
}

TEST(ClockBridge, NothingFromBeforeADiscardIsRead) {
  ClockBridge bridge(48'000, 8000);
  Pcm heard(320);
  bridge.feed(Pcm(24'000, 1000));
  for (int frame = 0; frame < 3; ++frame) {
    bridge.read(heard);
  }
  ASSERT_NEAR(heard.back(), 1000, 10);
  bridge.discard();
  bridge.read(heard);
  EXPECT_THAT(heard, testing::Each(0));
}

}  // namespace
}  // namespace talkaround::voice
