#include <fmt/format.h>
#include <gmock/gmock.h>

#include "tests/support/story.hpp"

namespace talkaround::test {
namespace {

/// From a to d through b and c at once, and on to e. The relays' oscillators are far apart.
const std::string two_relays = R"(
  relay.policy = "cooperative"
  node = [{name = "a", clock_error_ppm = 0.5}, {name = "b", clock_error_ppm = 2.5},
          {name = "c", clock_error_ppm = -2.5}, {name = "d", clock_error_ppm = 0}, {name = "e"}]
  link = [{between = ["a", "b"], margin_db = 20}, {between = ["a", "c"], margin_db = 20},
          {between = ["b", "d"], margin_db = 20}, {between = ["c", "d"], margin_db = 20},
          {between = ["d", "e"], margin_db = 20}]
)";

const std::string one_press = R"(
  duration_s = 3
  event = [{at_s = 0.1, node = "a", do = "talk", for_s = 2.4}])";

std::string six_hops(const std::string& policy) {
  std::string toml = fmt::format("relay.policy = '{}'\n", policy);
  for (int node = 0; node <= 6; ++node) {
    toml += fmt::format("[[node]]\nname = 'n{}'\n", node);
    if (node > 0) {
      toml += fmt::format("[[link]]\nbetween = ['n{}', 'n{}']\nmargin_db = 20\n", node - 1, node);
    }
  }
  return toml;
}

TEST(Cooperation, CopiesAddUpOnTheTalkersCarrierInEveryProfile) {
  for (const std::string profile : {"wide", "wide-opus", "narrow"}) {
    const Story story(two_relays + one_press, {"profile=" + profile});
    EXPECT_EQ(story.report().summary.whole_percent, 100) << profile;
    EXPECT_EQ(story.node("b").frames_relayed, story.spurt(0).frames_sent);
    EXPECT_EQ(story.node("c").frames_relayed, story.spurt(0).frames_sent);
    int copies = 0;
    for (const nlohmann::json& heard : story.events("d", "heard")) {
      if (heard.contains("step")) {
        ++copies;
        EXPECT_TRUE(heard.at("sender").is_null());
        EXPECT_NEAR(heard.at("cfo_hz").get<double>(), 0.5e-6 * 450e6, 60) << profile;
      }
    }
    EXPECT_GE(copies, story.spurt(0).frames_sent - 1);
    EXPECT_EQ(story.node("d").bursts_rejected, 0);
    EXPECT_NEAR(story.heard(0, "e").relay_value_db.value(), 20, 1) << "which only Acks can show";
  }
}

TEST(Cooperation, WorksOnTheVirtualUsrpAndWithALongLead) {
  for (const std::string lead_ms : {"5", "12"}) {
    const Story story(two_relays + one_press, {"radio.transmit_lead_ms=" + lead_ms},
                      experiment::RadioKind::virtual_usrp);
    EXPECT_EQ(story.report().summary.whole_percent, 100) << lead_ms;
    EXPECT_EQ(story.node("b").late_bursts + story.node("d").late_bursts, 0);
  }
}

TEST(Cooperation, NoSpeechIsLostWithEitherRelay) {
  for (const std::string relay : {"b", "c"}) {
    const Story story(two_relays + fmt::format(R"(
      duration_s = 4.5
      event = [{{at_s = 0.1, node = "a", do = "talk", for_s = 4}}, {{at_s = 2.5, node = "{}", do = "power-off"}}])",
                                               relay));
    // While both send, their equal copies cancel about once in a hundred frames.
    EXPECT_TRUE(story.spurt(0).is_whole(story.heard(0, "e"))) << relay;
    for (const experiment::Loss& loss : story.heard(0, "e").losses) {
      EXPECT_LT(loss.from_s, 2.4) << relay;
      EXPECT_TRUE(loss.blame.why.starts_with("copies that cancelled")) << loss.blame.why;
    }
    EXPECT_LT(story.node("e").frames_relayed, story.spurt(0).frames_sent / 2) << "it adds nothing";
  }
}

TEST(Cooperation, AFirstPressAndAShortReplyCrossSixHopsWholeAndInTime) {
  for (const std::string policy : {"cooperative", "fewest-hops"}) {
    const Story story(R"(
      duration_s = 4.5
      event = [{at_s = 0.1, node = "n0", do = "talk", for_s = 2.5}, {at_s = 3.4, node = "n6", do = "talk", for_s = 0.4}]
    )" + six_hops(policy));
    EXPECT_EQ(story.report().summary.heard_percent, 100) << policy;
    EXPECT_EQ(story.heard(0, "n6").hops, 6);
    EXPECT_LT(story.heard(0, "n6").mouth_to_ear_ms.value(), 150);
  }
}

TEST(Cooperation, APressPreEmptsFromThreeHopsAway) {
  const Story story(two_relays + R"(
    duration_s = 3.5
    event = [{at_s = 0, node = "a", do = "talk", for_s = 3}, {at_s = 1.5, node = "e", do = "talk", for_s = 1.5}])",
                    {"node.e.priority=3"});
  EXPECT_EQ(story.spurt(0).ended_by, "pre-empted");
  EXPECT_LT(story.spurt(1).access_ms.value(), 400);
  EXPECT_GE(story.heard(1, "a").frames_received, story.spurt(1).frames_said - 1);
}

TEST(Cooperation, TwoTalkersWhoPressAtOneInstantAreSettledWithinASecond) {
  for (int seed = 1; seed <= 6; ++seed) {
    const Story story(two_relays + R"(
      duration_s = 2
      event = [{at_s = 0, node = "a", do = "talk", for_s = 9}, {at_s = 0, node = "e", do = "talk", for_s = 9}])",
                      {fmt::format("seed={}", seed)});
    EXPECT_EQ(story.spurt(0).ended_by, "end-of-run") << seed;
    EXPECT_EQ(story.spurt(1).ended_by, "collision") << seed;
    EXPECT_LT(story.spurt(1).ended_s.value(), 1) << seed;
    EXPECT_GT(story.heard(0, "e").frames_received, 20) << seed;
  }
}

TEST(Cooperation, CopiesThatAreTooWeakTogetherAreNotBlamedOnEachOther) {
  const Story story(two_relays + R"(
    duration_s = 3
    event = [{at_s = 0.1, node = "a", do = "talk", for_s = 2.4},
             {at_s = 1.5, do = "set-link", between = ["b", "d"], margin_db = 0}, {at_s = 1.5, do = "set-link", between = ["c", "d"], margin_db = 0}])");
  const experiment::ListenerReport& listener = story.heard(0, "d");
  ASSERT_FALSE(listener.losses.empty());
  int frames = listener.frames_received;
  for (const experiment::Loss& loss : listener.losses) {
    frames += loss.frames;
    EXPECT_EQ(loss.blame.cause, experiment::Cause::weak_signal) << loss.blame.why;
  }
  EXPECT_EQ(frames, story.spurt(0).frames_said);
}

}  // namespace
}  // namespace talkaround::test
