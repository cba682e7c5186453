#include <fmt/format.h>
#include <gmock/gmock.h>

#include "bench/sketch.hpp"
#include "core/error.hpp"
#include "tests/support/story.hpp"

namespace talkaround::test {
namespace {

using bench::heard_percent;
using bench::Sketch;
using bench::spurt_by;
using experiment::Report;

Sketch rim() {
  return {"base inner,priority=3 gate,gateway=true near far,priority=3",
          "inner-base-gate-near-far"};
}

int frames_lost(const experiment::SpurtReport& spurt, std::string_view listener) {
  const experiment::ListenerReport& heard = bench::listener_of(spurt, listener);
  int blamed = 0;
  for (const experiment::Loss& loss : heard.losses) {
    blamed += loss.frames;
  }
  EXPECT_EQ(blamed, spurt.frames_said - heard.frames_received);
  return blamed;
}

TEST(Rim, SpeechAndTextsCrossBothWaysAsSamples) {
  Sketch sketch = rim();
  sketch.talk("inner", 1, 2).talk("near", 3.5, 2).talk("gate", 6, 2);
  sketch.event("far", 8.5, "text", "text = 'in', to = 'inner'")
      .event("inner", 10, "text", "text = 'out', to = 'far'");
  const Story story(sketch.toml(12));
  for (const experiment::SpurtReport& spurt : story.report().spurts) {
    EXPECT_EQ(spurt.frames_sent, spurt.frames_said);
    for (const experiment::ListenerReport& listener : spurt.listeners) {
      EXPECT_LE(frames_lost(spurt, listener.name), 4) << spurt.talker << " to " << listener.name;
    }
  }
  EXPECT_EQ(story.heard(0, "near").via, "gate");
  EXPECT_GT(story.audio("far").peak(1.5, 3), 1000);
  ASSERT_EQ(story.report().messages.size(), 2);
  for (const experiment::MessageReport& message : story.report().messages) {
    EXPECT_EQ(message.outcome, "delivered") << message.from;
  }
  EXPECT_THAT(story.report().faults, testing::IsEmpty());
}

TEST(Rim, TwoWhoPressAtOnceOnEitherSideLeaveOneTalker) {
  for (int seed = 1; seed <= 6; ++seed) {
    const Report report = rim().talk("inner", 2, 4, "priority = 1").talk("near", 2, 4).run(seed, 7);
    ASSERT_EQ(std::ranges::count(report.spurts, "release", &experiment::SpurtReport::ended_by), 1)
        << seed;
    for (const experiment::SpurtReport& spurt : report.spurts) {
      EXPECT_TRUE(spurt.ended_by == "release" || spurt.ended_s.value_or(0) < 3) << seed;
    }
  }
}

TEST(Rim, APressOutsideIsQueuedByTheArbiterBehindOneInside) {
  Sketch sketch("base i1 i2 gate,gateway=true outer", "i1-base-i2 base-gate-outer");
  const Report report = sketch.talk("i1", 2, 2)
                            .talk("i2", 2.5, 3)
                            .talk("outer", 3, 5)
                            .run(1, 9, {"floor.queue=true"});
  EXPECT_THAT(spurt_by(report, "outer").queue_positions, testing::ElementsAre(2, 1));
  EXPECT_NEAR(spurt_by(report, "outer").speech_s.value_or(0), 5.8, 0.3);
  EXPECT_GE(heard_percent(spurt_by(report, "outer"), "i1"), 90);
}

TEST(Rim, AnotherGatewayTakesOverWithinTwoSeconds) {
  for (const auto& [talker, listener] :
       {std::pair("inner", "outer"), std::pair("outer", "inner")}) {
    Sketch sketch("base inner g1,gateway=true g2,gateway=true outer",
                  "inner-base-g1-outer base-g2-outer");
    sketch.event("g2", 0, "power-off").event("g2", 1, "power-on").event("g1", 4, "power-off");
    const Story story(sketch.talk(talker, 2, 6).toml(9), {"engine=bursts"});
    EXPECT_THAT(frames_lost(story.spurt(0), listener),
                testing::AllOf(testing::Gt(10), testing::Lt(50)))
        << talker;
    EXPECT_EQ(story.spurt(0).ended_by, "release");
    ASSERT_EQ(story.events("base", "gateway").size(), 2) << "only one serves at a time";
  }
}

TEST(Rim, AGatewayThatHearsTheTalkerTakesOverOnNarrowBeforeTheOthersTimeHasRunOut) {
  Sketch sketch("base inner g1,gateway=true g2,gateway=true outer",
                "inner-base-g1-outer base-g2-outer");
  sketch.event("g2", 0, "power-off").event("g2", 3, "power-on").event("g1", 11, "power-off");
  sketch.talk("outer", 8, 7);
  for (int seed = 1; seed <= 8; ++seed) {
    const Report report = sketch.run(seed, 16, {"profile=narrow"});
    int frames = 0;
    for (const experiment::Loss& loss : bench::listener_of(report.spurts.at(0), "inner").losses) {
      frames += loss.from_s > 10 ? loss.frames : 0;
    }
    EXPECT_THAT(0.12 * frames, testing::AllOf(testing::Gt(0), testing::Le(2))) << seed;
  }
}

TEST(Rim, WithNoGatewayATerminalInTheCellStillHearsADirectCall) {
  const Report report =
      Sketch("base inner edge outer", "inner-base-edge-outer").talk("outer", 2, 4).run(1, 7);
  EXPECT_EQ(report.spurts[0].ended_by, "release");
  EXPECT_GE(heard_percent(report.spurts[0], "edge"), 95);
  EXPECT_EQ(heard_percent(report.spurts[0], "inner"), 0);
}

TEST(Rim, AHeldKeyCarriesOnAcrossAChangeOfMode) {
  constexpr double gone_db = -bench::never;
  Sketch leaving("base a b", "base+a+b");
  leaving.set_link("base", "a", 4, gone_db).set_link("base", "b", 4, gone_db);
  Sketch entering("base a b", "base-b-a");
  entering.set_link("base", "a", 3, 20).set_link("a", "b", 4, gone_db);
  for (const auto& [sketch, delivery] :
       {std::pair(&leaving, "direct"), std::pair(&entering, "unicast")}) {
    const Report report = sketch->talk("a", 2, 6).run(1, 9);
    ASSERT_EQ(report.spurts.size(), 1);
    const experiment::SpurtReport& spurt = report.spurts[0];
    EXPECT_EQ(spurt.ended_by, "release");
    EXPECT_NEAR(spurt.frames_said, 151, 2);
    EXPECT_THAT(0.04 * frames_lost(spurt, "b"), testing::AllOf(testing::Gt(0.5), testing::Le(1.5)));
    EXPECT_EQ(spurt.listeners[0].delivery, delivery);
  }
}

TEST(Rim, ATalkerJoinsANarrowCellAndStaysWhereverItsOwnSlotFalls) {
  Sketch entering("base a b", "base-b-a");
  entering.talk("a", 5, 10).set_link("base", "a", 6, 20).set_link("a", "b", 9, -bench::never);
  for (int seed = 1; seed <= 16; ++seed) {
    const Report report = entering.run(seed, 16, {"profile=narrow"});
    EXPECT_EQ(report.spurts.at(0).listeners.at(0).delivery, "broadcast") << seed;
    EXPECT_LT(0.12 * frames_lost(report.spurts.at(0), "b"), 3) << seed;
  }
}

TEST(Rim, AnAlertEntersANarrowCellThoughRelayingItCostsTheGatewayItsCell) {
  int cells_lost = 0;
  for (int seed = 1; seed <= 12; ++seed) {
    const Story story(R"(
      duration_s = 6.5
      engine = "bursts"
      profile = "narrow"
      node = [{name = "base", role = "control"}, {name = "inner"}, {name = "gate", gateway = true},
              {name = "near"}, {name = "far"}]
      link = [{between = ["inner", "base"], margin_db = 20}, {between = ["gate", "base"], margin_db = 20},
              {between = ["gate", "near"], margin_db = 20}, {between = ["far", "near"], margin_db = 20}]
      event = [{at_s = 3.05, node = "far", do = "alert"}])",
                      {fmt::format("seed={}", seed)});
    cells_lost += static_cast<int>(story.events("gate", "mode").size() > 1);
    EXPECT_TRUE(story.report().alerts.at(0).recipients.contains("inner")) << seed;
  }
  EXPECT_GT(cells_lost, 0);
}

TEST(Rim, AControlNodeIsNoGateway) {
  EXPECT_THAT([] { scenario_of(Sketch("base,gateway=true", "").toml(1)); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr("only a terminal")));
}

}  // namespace
}  // namespace talkaround::test
