#include <gmock/gmock.h>

#include "bench/interferers.hpp"
#include "phy/transmitter/modulator.hpp"
#include "settings/profile_file.hpp"

namespace talkaround::bench {
namespace {

LinkTrial shared_band(const phy::Profile& profile, double margin_db, int bursts = 400) {
  return {.profile = profile, .bursts = bursts, .snr_db = profile.sensitivity_db + margin_db};
}

TEST(SharedBand, WideOutlastsEachInterfererAtAnyStrengthUpToThirtyDecibelsOverIt) {
  const LinkTrial trial = shared_band(settings::find_profile("wide").phy, 6);
  for (const double over_db : {0, 10, 30}) {
    EXPECT_LT(run(with_tone(trial, over_db)).loss(), 0.01) << over_db;
    EXPECT_LT(run(with_fm(trial, over_db)).loss(), 0.01) << over_db;
    EXPECT_LT(run(with_fm(trial, over_db, {-40e3}, true)).loss(), 0.03) << over_db;
    EXPECT_LT(run(with_impulses(trial, over_db)).loss(), 0.01) << over_db;
  }
}

TEST(SharedBand, WideOutlastsThreeFmChannelsThirtyDecibelsOverIt) {
  double mean_loss = 0;
  for (const std::uint64_t seed : {21, 22, 23, 24, 25, 26}) {
    LinkTrial trial = shared_band(settings::find_profile("wide").phy, 6, 450);
    trial.seed = seed;
    mean_loss += run(with_fm(trial, 30, {-37.5e3, 12.5e3, 50e3})).loss() / 6;
  }
  EXPECT_LT(mean_loss, 0.04);
}

TEST(SharedBand, NarrowOutlastsAToneAndImpulses) {
  const LinkTrial trial = shared_band(settings::find_profile("narrow").phy, 6, 150);
  EXPECT_LT(run(with_tone(trial, 20)).loss(), 0.01);
  EXPECT_LT(run(with_impulses(trial, 30)).loss(), 0.01);
}

TEST(SharedBand, TheMarginIsTheFurtherLossThatTheLinkCouldTake) {
  const LinkTrial clean = shared_band(settings::find_profile("wide").phy, 15);
  for (LinkTrial trial : {with_tone(clean, 20), with_fm(clean, 20), with_impulses(clean, 20)}) {
    trial.snr_db -= run(trial).margin_db.mean() - 0.7;
    EXPECT_LT(run(trial).loss(), 0.02);
    trial.snr_db -= 2;
    EXPECT_GT(run(trial).loss(), 0.02);
  }
}

TEST(SharedBand, TheMarginHoldsUnderAKeyedCarrierAndUnderThree) {
  const LinkTrial clean = shared_band(settings::find_profile("wide").phy, 12, 1500);
  for (LinkTrial trial :
       {with_fm(clean, 24, {25e3}, true), with_fm(clean, 24, {-37.5e3, 12.5e3, 50e3})}) {
    trial.snr_db -= run(trial).margin_db.mean();
    EXPECT_LE(run(trial).loss(), 0.03);
    trial.snr_db -= 2;
    EXPECT_GT(run(trial).loss(), 0.03);
  }
}

TEST(SharedBand, TheMarginRecoversOnceACarrierHasGone) {
  LinkTrial trial = with_fm(shared_band(settings::find_profile("wide").phy, 12, 3000), 24,
                            {-37.5e3, 12.5e3, 50e3});
  trial.interferer->until_s = 1;
  const std::vector<double> margins_db = run(trial).margin_db.values;
  EXPECT_LT(margins_db.at(100), 8);
  EXPECT_NEAR(margins_db.back(), 12, 1);
}

TEST(SharedBand, TheMarginHoldsAmongEchoes) {
  for (const double margin_db : {10, 30}) {
    LinkTrial trial = shared_band(settings::find_profile("wide").phy, margin_db);
    trial.channel = {air::Fading::typical_urban, 100};
    EXPECT_NEAR(run(trial).snr_error_db.mean(), 0, 1.5) << margin_db;
  }
}

class Removed : public testing::Test {
 protected:
  /// A third of a second, with a strong burst in every other 4 ms.
  phy::Interference after(const std::vector<air::Interferer>& interferers) {
    for (int block = 0; block < 40; ++block) {
      std::vector<Sample> samples(2000);
      std::ranges::copy(
          modulator.modulate(random.bytes(settings::find_profile("wide").phy.voice.payload_bytes)),
          samples.begin() + random.integer(0, 200));
      random.add_noise(samples, db_to_power(air::noise_dbfs));
      for (const air::Interferer& interferer : interferers) {
        interferer.add_to(samples, static_cast<double>(first) / sample_rate_hz, random);
      }
      receiver.push(std::exchange(first, first + std::ssize(samples)), samples);
    }
    return receiver.interference();
  }

  Random random{1};
  phy::Modulator modulator{settings::find_profile("wide").phy};
  phy::Receiver receiver{settings::find_profile("wide").phy, [](const phy::ReceivedBurst&) {}};
  SampleIndex first = 0;
};

TEST_F(Removed, ACarrierIsNamedWhileItLastsAndBurstsNeverAre) {
  EXPECT_TRUE(after({}).is_empty());
  const phy::Interference found =
      after({{.kind = air::Interference::tone, .over_noise_db = 25, .offset_hz = -31e3}});
  ASSERT_EQ(found.carriers.size(), 1);
  EXPECT_NEAR(found.carriers[0].offset_hz, -31e3, 300);
  EXPECT_LT(found.carriers[0].width_hz, 10e3);
  EXPECT_NEAR(found.carriers[0].level_dbfs, air::noise_dbfs + 25, 1);
  EXPECT_TRUE(after({}).is_empty());
}

TEST_F(Removed, NoiseThatComesAndGoesLeavesNoCarriers) {
  EXPECT_TRUE(after({{.kind = air::Interference::noise, .over_noise_db = 30}}).is_empty());
  EXPECT_TRUE(after({}).is_empty());
}

}  // namespace
}  // namespace talkaround::bench
