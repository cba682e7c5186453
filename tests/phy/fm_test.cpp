#include <gmock/gmock.h>

#include "phy/fm/receiver.hpp"
#include "phy/fm/transmitter.hpp"
#include "phy/m17/transmitter.hpp"
#include "tests/support/audio.hpp"
#include "tests/support/plain_air.hpp"

namespace talkaround::phy::fm {
namespace {

using narrowband::speech_rate_hz;

voice::Pcm tone(double frequency_hz, double amplitude, double seconds) {
  voice::Pcm pcm(std::llround(seconds * speech_rate_hz));
  for (int index = 0; index < std::ssize(pcm); ++index) {
    pcm[index] =
        static_cast<std::int16_t>(amplitude * phasor(index * frequency_hz / speech_rate_hz).imag());
  }
  return pcm;
}

std::vector<Sample> sent_on(const Channel& channel, const voice::Pcm& speech) {
  Transmitter transmitter(channel);
  const std::span<const Sample> samples = transmitter.send(speech, true);
  return {samples.begin(), samples.end()};
}

/// Between the ramps, and once the filters have settled.
double peak_deviation_hz_of(const std::vector<Sample>& samples) {
  double peak = 0;
  for (std::size_t index = samples.size() / 4; index < 3 * samples.size() / 4; ++index) {
    peak = std::max<double>(peak, std::abs(std::arg(samples[index] / samples[index - 1])));
  }
  return peak * sample_rate_hz / two_pi;
}

class FmLink : public testing::TestWithParam<bool> {
 protected:
  void receive(const Channel& tuned, std::span<const Sample> samples, const test::PlainAir& air) {
    heard.clear();
    receptions.clear();
    Receiver receiver(tuned, {[this](const auto&, SampleIndex, const voice::Pcm& pcm) {
                                heard.insert(heard.end(), pcm.begin(), pcm.end());
                              },
                              [this](const auto& each) { receptions.push_back(each); }});
    test::push_all(receiver, air.carry(samples, random));
  }

  /// The mean square of all that was heard in a stretch, and of one tone in it.
  std::pair<double, double> powers(double tone_hz, double from_s, double seconds) const {
    const double count = seconds * speech_rate_hz;
    double all = 0;
    std::complex<double> sum;
    for (int index = 0; index < count; ++index) {
      const double value = heard.at(std::llround(from_s * speech_rate_hz) + index);
      all += value * value / count;
      sum += std::polar(1.0, two_pi * index * tone_hz / speech_rate_hz) * value / count;
    }
    return {all, 2 * std::norm(sum)};
  }

  /// As makers measure it: a generator's tone of 1 kHz at 60% of the peak deviation, unweighted.
  double sinad_db(double level_dbm, double cfo_hz = 0) {
    std::vector<Sample> samples(5 * sample_rate_hz / 2);
    const double index_cycles = 0.6 * channel.peak_deviation_hz() / 1000 / two_pi;
    for (int index = 0; index < std::ssize(samples); ++index) {
      samples[index] = phasor(index_cycles * phasor(1000.0 * index / sample_rate_hz).real()) / 4.0f;
    }
    receive(channel, samples, {level_dbm, cfo_hz});
    const auto [all, wanted] = powers(1000, 0.3, 2);
    return power_to_db(all / (all - wanted));
  }

  Channel channel{.is_wide = GetParam()};
  Random random{1};
  voice::Pcm heard;
  std::vector<narrowband::Reception> receptions;
};

INSTANTIATE_TEST_SUITE_P(Phy, FmLink, testing::Bool(),
                         [](const auto& each) { return each.param ? "wide" : "narrow"; });

TEST_P(FmLink, Gives12DbOfSinadAtMinus119DbmWithItsSquelchSet) {
  EXPECT_GT(sinad_db(-119), 12);
  EXPECT_GT(sinad_db(-119, 2250), 12);
  EXPECT_LT(sinad_db(-120.3), 12);
  EXPECT_GT(sinad_db(-80), 38);
}

TEST_P(FmLink, EmphasisesBySixDecibelsAnOctaveAndLimitsItsDeviation) {
  const double peak_hz = channel.peak_deviation_hz();
  const auto share_of = [&](double frequency_hz, double amplitude) {
    return peak_deviation_hz_of(sent_on(channel, tone(frequency_hz, amplitude, 0.2))) / peak_hz;
  };
  EXPECT_NEAR(share_of(1000, 0.6 * full_deviation_pcm), 0.6, 0.02);
  EXPECT_NEAR(share_of(2000, 2000) / share_of(1000, 2000), 2, 0.1);
  channel.ctcss_hz = 88.5;
  EXPECT_NEAR(share_of(1000, 0), ctcss_share, 0.01);
  for (const double frequency_hz : {400, 1000, 2900}) {
    EXPECT_THAT(share_of(frequency_hz, 32000),
                testing::AllOf(testing::Gt(0.8), testing::Lt(1.001)));
  }
}

TEST_P(FmLink, IsFlatAcrossTheSpeechBandAndPlaysNoTone) {
  channel.ctcss_hz = 254.1;
  for (const double frequency_hz : {350, 1000, 2500}) {
    receive(channel, sent_on(channel, tone(frequency_hz, 1000, 0.8)), {});
    const auto [all, wanted] = powers(frequency_hz, 0.3, 0.4);
    EXPECT_NEAR(power_to_db(wanted / (1000 * 1000 / 2.0)), 0, 1.5) << frequency_hz;
    EXPECT_GT(wanted / all, 0.99);
  }
}

TEST_P(FmLink, OpensFromTheFirstSoundAndShutsWithNoBurstOfNoise) {
  receive(channel, sent_on(channel, tone(1000, 1000, 0.5)), {-100, 1500});
  ASSERT_EQ(receptions.size(), 1);
  EXPECT_LT(std::abs(receptions[0].first - test::PlainAir::lead_samples), 20ms / sample_period);
  EXPECT_NEAR(receptions[0].frames, 51, 2);
  EXPECT_NEAR(receptions[0].cfo_hz, 1500, 30);
  EXPECT_EQ(receptions[0].ctcss_hz, std::nullopt);
  EXPECT_NEAR(powers(1000, 0.02, 0.02).second, 1000 * 1000 / 2.0, 1e5);
  EXPECT_EQ(powers(1000, 0.54, 0.2).first, 0);
}

TEST_P(FmLink, StaysShutForNoiseAndForDataUnlessItsSquelchIsOff) {
  m17::Transmitter transmitter({.source = 1});
  std::vector<Sample> data;
  for (int frame = 0; frame < 25; ++frame) {
    std::ranges::copy(transmitter.send({}, frame == 24), std::back_inserter(data));
  }
  for (const double level_dbm : {-160, -120, -80}) {
    receive(channel, data, {level_dbm});
    EXPECT_THAT(heard, testing::IsEmpty()) << level_dbm;
  }
  channel.squelch_db = 0;
  receive(channel, data, {-160});
  EXPECT_GT(powers(1000, 0, 1).first, 0);
}

TEST_P(FmLink, OpensOnlyForItsOwnToneAndStaysOpenUnderLoudSpeech) {
  voice::Pcm speech = test::real_speech(speech_rate_hz, 2);
  for (std::int16_t& value : speech) {
    value = static_cast<std::int16_t>(std::clamp(5 * value, INT16_MIN, INT16_MAX));
  }
  const auto with = [&](std::optional<double> hz) { return Channel{channel.is_wide, hz}; };
  const std::vector<Sample> samples = sent_on(with(69.3), speech);
  for (const std::optional<double> tuned_hz : {std::optional(69.3), {}}) {
    receive(with(tuned_hz), samples, {-118, 800});
    ASSERT_EQ(receptions.size(), 1);
    EXPECT_EQ(receptions[0].ctcss_hz, 69.3);
    EXPECT_GE(receptions[0].frames, 198);
  }
  for (const double neighbour_hz : {67.0, 71.9}) {
    receive(with(neighbour_hz), samples, {-118, 800});
    EXPECT_THAT(heard, testing::IsEmpty());
  }
  receive(with(69.3), sent_on(with({}), speech), {});
  EXPECT_THAT(heard, testing::IsEmpty());
}

}  // namespace
}  // namespace talkaround::phy::fm
