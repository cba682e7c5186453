#include <fmt/format.h>
#include <gmock/gmock.h>

#include <numeric>

#include "bench/sketch.hpp"
#include "core/error.hpp"
#include "tests/support/story.hpp"

namespace talkaround::test {
namespace {

using bench::Sketch;
using bench::spurt_by;
using experiment::Report;

TEST(Emergency, APressOutranksPriorityThreeAndIsMarkedAtEveryListener) {
  for (const auto& [talker, caller] :
       {std::pair("inner", "far"), std::pair("far", "inner"), std::pair("near", "far")}) {
    Sketch sketch("base inner gate,gateway=true near far", "inner-base-gate-near-far");
    const Report report = sketch.talk(talker, 2, 5)
                              .talk(caller, 3.5, 2, "emergency = true")
                              .run(1, 8, {fmt::format("node.{}.priority=3", talker)});
    EXPECT_EQ(report.spurts[0].ended_by, "pre-empted") << talker;
    EXPECT_FALSE(report.spurts[0].listeners[0].is_emergency);
    EXPECT_TRUE(report.spurts[1].is_emergency);
    ASSERT_EQ(report.spurts[1].listeners.size(), 3);
    for (const experiment::ListenerReport& listener : report.spurts[1].listeners) {
      EXPECT_TRUE(listener.is_emergency) << caller << " to " << listener.name;
    }
  }
}

TEST(Emergency, NothingInterruptsOne) {
  const Report report = Sketch("a,priority=3 b c", "a+b+c")
                            .talk("b", 0.5, 3, "emergency = true")
                            .talk("a", 1, 1)
                            .talk("c", 2, 1, "emergency = true")
                            .run(1, 4);
  EXPECT_EQ(spurt_by(report, "b").ended_by, "release");
  EXPECT_EQ(spurt_by(report, "a").outcome, "denied");
  EXPECT_EQ(spurt_by(report, "c").outcome, "denied");
}

TEST(Emergency, APressMayAskForLessThanTheNodesPriorityAndNotForMore) {
  const Report report =
      Sketch("a b,priority=3", "a-b").talk("a", 0.5, 2).talk("b", 1, 1, "priority = 2").run(1, 3);
  EXPECT_EQ(spurt_by(report, "b").outcome, "denied");
  EXPECT_THAT([] { scenario_of(Sketch("a", "").talk("a", 0, 1, "priority = 2").toml(1)); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr("above the node's own, 1")));
}

TEST(Alert, CrossesARelayAndAGatewayWithItsPositionAndStandsUntilCancelled) {
  Sketch sketch("base inner gate,gateway=true near far,position_deg=[-33.86785,151.20732]",
                "inner-base-gate-near-far");
  sketch.talk("inner", 1.5, 3).event("far", 2, "alert").event("far", 8, "alert-off");
  const Report report = sketch.run(1, 12);
  ASSERT_EQ(report.alerts.size(), 1);
  const experiment::AlertReport& alert = report.alerts[0];
  EXPECT_LT(alert.acknowledged_s.value_or(99), 4);
  for (const char* name : {"near", "gate", "base", "inner"}) {
    ASSERT_TRUE(alert.recipients.contains(name)) << name;
    EXPECT_THAT(alert.recipients.at(name).position_deg,
                testing::Optional(testing::ElementsAre(-33.86785, 151.20732)));
    EXPECT_GT(alert.recipients.at(name).cleared_s, 8) << name;
  }
  EXPECT_THAT(report.messages, testing::IsEmpty());
}

TEST(Alert, RepeatsUntilItIsAcknowledgedAndSurvivesARestartAtBothEnds) {
  Sketch sketch("a b late", "a-late");
  sketch.event("late", 0, "power-off")
      .event("a", 1, "alert")
      .event("a", 5, "power-off")
      .event("a", 6, "power-on");
  sketch.set_link("a", "b", 20, 20)
      .event("b", 24, "power-off")
      .event("b", 25, "power-on")
      .event("late", 26, "power-on");
  const Story story(sketch.toml(56), {"engine=bursts"});
  ASSERT_EQ(story.report().alerts.size(), 1);
  const experiment::AlertReport& alert = story.report().alerts[0];
  EXPECT_THAT(alert.acknowledged_s.value_or(0), testing::AllOf(testing::Gt(20), testing::Lt(23.5)));
  EXPECT_EQ(std::ranges::count_if(
                story.events("b", "alert"),
                [](const auto& each) { return each.at("t_s") >= 25 && each.at("t_s") < 25.1; }),
            1);
  EXPECT_THAT(alert.missing, testing::IsEmpty());
}

TEST(Alert, CanOpenTheMicrophoneAtEmergencyPriorityUntilItIsCancelled) {
  Sketch sketch("a,permanent={on_alert=true} b,priority=3", "a-b");
  const Report report =
      sketch.talk("b", 0.5, 3).event("a", 1.5, "alert").event("a", 5, "alert-off").run(1, 7);
  EXPECT_EQ(spurt_by(report, "b").ended_by, "pre-empted");
  const experiment::SpurtReport& open = spurt_by(report, "a");
  EXPECT_TRUE(open.is_permanent && open.listeners[0].is_emergency);
  EXPECT_NEAR(open.ended_s.value_or(0), 5.1, 0.1);
}

TEST(PermanentOrder, SetsThePriority) {
  Sketch sketch("a b,priority=2 c", "a+b+c");
  const Report report =
      sketch.event("a", 0.5, "permanent-on", "from = 'c', priority = 2").talk("b", 3, 1).run(1, 5);
  EXPECT_EQ(spurt_by(report, "a").priority, 2);
  EXPECT_EQ(spurt_by(report, "b").outcome, "denied");
}

TEST(PermanentOrder, ForQuietMutesTheSpeakerAndRaisesTheMicrophone) {
  const auto story_of = [](bool is_quiet) {
    Sketch sketch("a,permanent={quiet_gain_db=6} b", "a-b");
    sketch.event("a", 0.1, "permanent-on", fmt::format("from = 'b', quiet = {}", is_quiet))
        .talk("b", 3, 1);
    return Story(sketch.toml(4.5));
  };
  const auto loudness = [](const Story& story) {
    const voice::Pcm pcm = story.audio("b").pcm;
    return std::sqrt(std::inner_product(pcm.begin(), pcm.begin() + 24'000, pcm.begin(), 0.0));
  };
  const Story usual = story_of(false);
  const Story quiet = story_of(true);
  EXPECT_GT(usual.audio("a").peak(), 1000);
  EXPECT_EQ(quiet.audio("a").peak(), 0);
  EXPECT_THAT(quiet.heard(1, "a").losses.back().blame.why, testing::HasSubstr("muted"));
  EXPECT_NEAR(loudness(quiet) / loudness(usual), 1.8, 0.4);
}

TEST(PermanentOrder, EndsALocalOneOnlyIfTheRadioAllowsIt) {
  for (const bool is_allowed : {false, true}) {
    Sketch sketch(fmt::format("a,permanent={{orders_may_end_local={}}} b", is_allowed), "a-b");
    const Report report = sketch.event("a", 0.5, "permanent-on")
                              .event("a", 2, "permanent-off", "from = 'b'")
                              .run(1, 5);
    EXPECT_EQ(report.spurts[0].ended_by, is_allowed ? "release" : "end-of-run");
    EXPECT_EQ(report.messages[0].recipients.at("a").verdict,
              is_allowed ? "delivered" : "ordered-by-another");
  }
}

TEST(PermanentOrder, ClosesAMicrophoneWithinThreeSecondsOnNarrow) {
  Sketch sketch("a b", "a-b");
  sketch.event("a", 0.5, "permanent-on", "from = 'b'").event("a", 8, "permanent-off", "from = 'b'");
  for (int seed = 1; seed <= 20; ++seed) {
    EXPECT_EQ(sketch.run(seed, 11, {"profile=narrow"}).spurts.at(0).ended_by, "release") << seed;
  }
}

}  // namespace
}  // namespace talkaround::test
