#include <gmock/gmock.h>
#include <sndfile.h>

#include "settings/profile_file.hpp"
#include "tests/support/profiles.hpp"
#include "tests/support/story.hpp"

namespace talkaround::test {
namespace {

const std::string a_speaks_twice = chain + R"(
  duration_s = 13
  event = [{at_s = 0.2, node = "a", do = "talk", for_s = 2},
           {at_s = 3, node = "a", do = "talk", for_s = 9, audio = ")" TALKAROUND_REAL_SPEECH R"("}]
)";

using Chain = EachProfile;
INSTANTIATE_TEST_SUITE_P(Call, Chain, Chain::all(), Chain::name);

TEST_P(Chain, RealSpeechCrossesTheRelayInTime) {
  const Story story(a_speaks_twice, {"profile=" + GetParam()});
  const Wav wav = story.audio("c");
  ASSERT_EQ(wav.pcm.size(), 13 * wav.rate_hz);
  EXPECT_EQ(wav.format, SF_FORMAT_WAV | SF_FORMAT_PCM_16);
  EXPECT_EQ(wav.channels, 1);

  const Likeness likeness = compare_envelopes(
      real_speech(wav.rate_hz, 9), std::span(wav.pcm).subspan(3 * wav.rate_hz), wav.rate_hz);
  EXPECT_GT(likeness.correlation, 0.85);
  EXPECT_LT(likeness.delay_ms, GetParam() == "narrow" ? 300 : 200);
  EXPECT_NEAR(story.heard(1, "c").mouth_to_ear_ms.value(), likeness.delay_ms, 3);

  EXPECT_EQ(story.heard(1, "c").frames_received, story.spurt(1).frames_sent);
  EXPECT_EQ(story.heard(1, "c").via, "b");
  EXPECT_EQ(story.heard(1, "c").hops, 2);
  EXPECT_NEAR(story.heard(1, "c").relay_value_db.value(), 15, 0.8);
  EXPECT_EQ(story.heard(1, "b").delivery, "direct");
  EXPECT_EQ(story.node("b").late_bursts, 0);
  EXPECT_EQ(wav.peak(2.7, 3), 0);
  EXPECT_EQ(story.audio("a").peak(), 0);
}

TEST(Call, WithRelayingOffTheFarRadioIsSilent) {
  const Story story(a_speaks_twice, {"relay.policy=off"});
  EXPECT_EQ(story.audio("c").peak(), 0);
  EXPECT_EQ(story.heard(1, "c").delivery, std::nullopt);
  EXPECT_EQ(story.node("b").frames_relayed, 0);
  EXPECT_GT(story.audio("b").peak(), 1000);
}

TEST(Call, SurvivesTheWorstClocksWithoutEncryption) {
  const Story story(a_speaks_twice,
                    {"encrypt=false", "node.a.clock_error_ppm=20", "node.a.carrier_error_hz=2500",
                     "node.b.clock_error_ppm=-20", "node.b.carrier_error_hz=-2500",
                     "node.c.clock_error_ppm=20", "node.c.carrier_error_hz=2500"});
  EXPECT_EQ(story.heard(1, "c").frames_received, story.spurt(1).frames_sent);
}

TEST(Call, WorksAt2400MHzAndWithALongTransmitLead) {
  const Story story(a_speaks_twice, {"radio.frequency_hz=2.4 GHz", "node.a.clock_error_ppm=2.5",
                                     "node.b.clock_error_ppm=-2.5", "radio.transmit_lead_ms=20"});
  EXPECT_EQ(story.heard(1, "c").frames_received, story.spurt(1).frames_sent);
  EXPECT_EQ(story.node("b").late_bursts, 0);
}

TEST(Call, PositionsGiveTheLinkBudget) {
  const Story story(R"(
    duration_s = 1.5
    node = [{name = "a", position_m = [0, 0]}, {name = "b", position_m = [600, 800]}]
    event = [{at_s = 0, node = "a", do = "talk", for_s = 1}])");
  const double loss_db = 45.5 + 35 * 2;
  const double sensitivity_dbm =
      -174 + power_to_db(125e3) + 8 + settings::find_profile("wide").phy.sensitivity_db;
  EXPECT_NEAR(story.heard(0, "b").relay_value_db.value(), 20 - loss_db - sensitivity_dbm, 0.6);
}

TEST(Call, ATalkerWhomNobodyHearsStops) {
  const Story story(R"(
    duration_s = 3
    node = [{name = "a"}, {name = "b"}]
    event = [{at_s = 0.5, node = "a", do = "talk", for_s = 2}])");
  EXPECT_EQ(story.spurt(0).ended_by, "no-ack");
  EXPECT_NEAR(story.spurt(0).ended_s.value(), 1.5, 0.01);
}

TEST(Call, APressIsDeniedWhereTheTalkerOrAtFirstOnlyItsAcksAreHeard) {
  const Story story(chain + R"(
    duration_s = 4
    relay.policy = "off"
    event = [{at_s = 0, node = "a", do = "talk", for_s = 2},
             {at_s = 1, node = "b", do = "talk", for_s = 0.2},
             {at_s = 0.7, node = "c", do = "talk", for_s = 0.2},
             {at_s = 2.1, node = "b", do = "talk", for_s = 1}])");
  EXPECT_EQ(story.spurt(1).outcome, "denied");
  EXPECT_EQ(story.spurt(1).ended_by, std::nullopt);
  EXPECT_EQ(story.spurt(2).outcome, "denied");
  EXPECT_EQ(story.spurt(3).outcome, "granted");
  EXPECT_EQ(story.heard(0, "b").frames_received, story.spurt(0).frames_sent);
}

TEST(Call, ATalkerThatLosesPowerHoldsTheFloorOnlyBrieflyAndIsHeardAgainAfterwards) {
  const Story story(chain + R"(
    duration_s = 5
    event = [{at_s = 0, node = "a", do = "talk", for_s = 1.2},
             {at_s = 1, node = "a", do = "power-off"},
             {at_s = 1.3, node = "a", do = "talk", for_s = 0.1},
             {at_s = 1.7, node = "b", do = "talk", for_s = 1},
             {at_s = 3, node = "a", do = "power-on"},
             {at_s = 3.5, node = "a", do = "talk", for_s = 9}])");
  EXPECT_EQ(story.spurt(0).ended_by, "power-off");
  EXPECT_EQ(story.spurt(1).outcome, "failed");
  EXPECT_EQ(story.spurt(2).outcome, "granted");
  EXPECT_EQ(story.spurt(3).ended_by, "end-of-run");
  EXPECT_GE(story.heard(3, "c").frames_received, story.spurt(3).frames_sent - 2);
  EXPECT_EQ(story.node("b").bursts_rejected, 0);
}

TEST(Call, AnotherGroupIsNeitherPlayedNorRelayedNorDisturbed) {
  const Story story(R"(
    duration_s = 3
    node = [{name = "a"}, {name = "a2"}, {name = "x", group = "other"}, {name = "far"}]
    link = [{between = ["a", "a2"], margin_db = 20}, {between = ["a", "x"], margin_db = 20},
            {between = ["x", "far"], margin_db = 20}]
    event = [{at_s = 0, node = "a", do = "talk", for_s = 2},
             {at_s = 1, node = "x", do = "talk", for_s = 0.5}])");
  EXPECT_EQ(story.audio("x").peak(), 0);
  EXPECT_EQ(story.audio("far").peak(), 0);
  EXPECT_EQ(story.node("x").frames_relayed, 0);
  EXPECT_EQ(story.spurt(1).outcome, "granted");
  EXPECT_EQ(story.heard(0, "a2").frames_received, story.spurt(0).frames_said);
  EXPECT_EQ(story.spurt(0).listeners.size(), 2);
}

TEST(Call, APressRightAfterAReleaseCutsNeitherSpurt) {
  const Story story(chain + R"(
    duration_s = 3
    event = [{at_s = 0, node = "a", do = "talk", for_s = 1},
             {at_s = 1, node = "a", do = "talk", for_s = 1}])");
  for (const int spurt : {0, 1}) {
    EXPECT_EQ(story.spurt(spurt).ended_by, "release");
    EXPECT_EQ(story.heard(spurt, "b").frames_received, story.spurt(spurt).frames_sent);
  }
}

}  // namespace
}  // namespace talkaround::test
