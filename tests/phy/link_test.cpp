#include "bench/link_trial.hpp"
#include "bench/measures.hpp"
#include "experiment/curve/loss_limit.hpp"
#include "phy/transmitter/spectrum.hpp"
#include "settings/profile_file.hpp"
#include "tests/support/profiles.hpp"

namespace talkaround::bench {
namespace {

class Link : public test::EachProfile {
 protected:
  static LinkTrial at_margin(double margin_db, int bursts) {
    return {.profile = profile().phy,
            .bursts = bursts,
            .snr_db = profile().phy.sensitivity_db + margin_db};
  }
};

INSTANTIATE_TEST_SUITE_P(Phy, Link, Link::all(), Link::name);

TEST_P(Link, LosesOnePercentWithinAThirdOfADecibelOfItsStatedSensitivity) {
  EXPECT_LT(run(at_margin(0.3, 1500)).loss(), 0.01);
  EXPECT_GT(run(at_margin(-0.3, 1000)).loss(), 0.01);
  EXPECT_LT(profile().phy.sensitivity_db + 0.3 + energy_per_bit_db(profile().phy.voice), 2.8);
}

TEST_P(Link, SignallingIsAtLeastAsRobustAsVoice) {
  LinkTrial trial = at_margin(-0.2, 1500);
  const double voice_loss = run(trial).loss();
  trial.signalling = true;
  EXPECT_LT(run(trial).loss(), voice_loss / 2);
}

TEST_P(Link, MeasuresMarginCarrierAndArrival) {
  for (const double margin_db : {0, 10, 20, 30}) {
    const LinkResult result = run(at_margin(margin_db, 300));
    EXPECT_NEAR(result.margin_db.mean(), margin_db, 0.15);
    EXPECT_LT(result.margin_db.deviation(), 0.4);
    EXPECT_NEAR(result.cfo_error_hz.mean(), 0, 1.5);
    EXPECT_LT(result.cfo_error_hz.deviation(), 8);
    EXPECT_NEAR(result.start_error_samples.mean(), 0, 0.1);
    EXPECT_LT(result.start_error_samples.deviation(), 0.4);
  }
}

TEST_P(Link, LosesNothingAtHighSnr) {
  for (const double margin_db : {20, 80}) {
    const LinkResult result = run(at_margin(margin_db, 1500));
    EXPECT_EQ(result.received, result.sent);
    EXPECT_EQ(result.wrong, 0);
  }
}

TEST_P(Link, FindsNothingInNoise) { EXPECT_EQ(bursts_in_noise(profile().phy, 5'000'000), 0); }

TEST_P(Link, SearchesTwelveKilohertzToEachSideWhenAsked) {
  LinkTrial trial = at_margin(1, 400);
  trial.largest_cfo_hz = 12'000;
  EXPECT_LT(run(trial).loss(), 0.005);
}

TEST_P(Link, StaysWithinTwoDecibelsOfTheOutageBoundAtAHundredKilometresAnHour) {
  LinkTrial trial = at_margin(15, 2000);
  trial.channel = {air::Fading::rayleigh, 100};
  const double loss = run(trial).loss();
  EXPECT_LT(loss, outage_bound(13));
  EXPECT_GT(loss, outage_bound(25)) << "the channel did not fade";
}

TEST_P(Link, HasNoFloorAboveOnePercentInTypicalUrbanMultipath) {
  LinkTrial trial = at_margin(40, 3000);
  trial.channel = {air::Fading::typical_urban, 100};
  EXPECT_LT(run(trial).loss(), 0.01);
}

// With its beliefs merely rounded, it loses 0.44%.
TEST(NarrowLink, UsesAStrongBurstsSymbolsFromTheBottomOfAFade) {
  const phy::Profile& narrow = settings::find_profile("narrow").phy;
  EXPECT_LT(run(LinkTrial{.profile = narrow,
                          .bursts = 10'000,
                          .snr_db = narrow.sensitivity_db + 40,
                          .channel = {air::Fading::typical_urban, 100}})
                .loss(),
            0.0035);
}

TEST_P(Link, SurvivesAPoorFrontEnd) {
  LinkTrial trial = at_margin(3, 500);
  trial.front_end = {.dc_offset_dbfs = -30,
                     .iq_gain_error_db = 1,
                     .iq_phase_error_deg = 5,
                     .phase_noise_hz = 2,
                     .adc_bits = 12};
  const LinkResult result = run(trial);
  EXPECT_LT(result.loss(), 0.005);
  EXPECT_NEAR(result.margin_db.mean(), 3, 0.5);
}

TEST_P(Link, SurvivesHardClipping) {
  LinkTrial trial = at_margin(80, 300);
  trial.front_end.clip_dbfs = -20;
  EXPECT_EQ(run(trial).loss(), 0);
}

TEST_P(Link, MarginFallsByWhatNoiseAdds) {
  LinkTrial trial = at_margin(25, 200);
  trial.interferer = {.kind = air::Interference::noise, .over_noise_db = 10};
  EXPECT_NEAR(run(trial).margin_db.mean(), 25 - power_to_db(11), 0.2);
}

TEST(Spectrum, NarrowKeepsOutOfTheNextChannel) {
  EXPECT_LT(phy::BurstSpectrum(settings::find_profile("narrow").phy).band_power_dbc(25e3, 18e3),
            -70);
  EXPECT_LT(phy::BurstSpectrum(settings::find_profile("narrow").phy).band_power_dbc(-25e3, 18e3),
            -70);
  EXPECT_GT(phy::BurstSpectrum(settings::find_profile("narrow").phy).band_power_dbc(0, 25e3),
            power_to_db(0.999));
}

TEST(Spectrum, WideFitsItsChannel) {
  EXPECT_GT(phy::BurstSpectrum(settings::find_profile("wide").phy).band_power_dbc(0, 200e3),
            power_to_db(0.9999));
}

TEST(Limit, IsOneAndAQuarterDecibelsForTwoHundredBitsInFourHundred) {
  EXPECT_GT(experiment::least_possible_loss({25, 400}, 1.2), 0.01);
  EXPECT_LT(experiment::least_possible_loss({25, 400}, 1.3), 0.01);
}

}  // namespace
}  // namespace talkaround::bench
