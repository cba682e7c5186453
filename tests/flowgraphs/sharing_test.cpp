// Calls where features and groups meet. The rim of a cell is in rim_test.cpp.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "bench/crossings.hpp"
#include "tests/support/story.hpp"

namespace talkaround::test {
namespace {

using bench::heard_percent;
using bench::Sketch;
using bench::spurt_by;
using experiment::Report;

const std::string two_pairs = "a1,group='a' a2,group='a' b1,group='b' b2,group='b' ";

class Sharing : public testing::TestWithParam<int> {
 protected:
  static Report run(const Sketch& sketch, double duration_s,
                    const std::vector<std::string>& overrides = {}) {
    Report report = sketch.run(GetParam(), duration_s, overrides);
    EXPECT_THAT(report.faults, testing::IsEmpty());
    return report;
  }
};

INSTANTIATE_TEST_SUITE_P(Seeds, Sharing, testing::Values(1, 2, 3));

TEST_P(Sharing, AnIndividualCallCrossesRelaysFromItsFirstWord) {
  for (const std::string profile : {"wide", "narrow"}) {
    const Report report =
        run(Sketch("a b c d", "a-b-c-d").talk("a", 1, 10, "to = 'd'"), 12, {"profile=" + profile});
    EXPECT_EQ(report.spurts[0].ended_by, "release") << profile;
    EXPECT_GE(heard_percent(report.spurts[0], "d"), profile == "wide" ? 98 : 85) << profile;
    EXPECT_EQ(heard_percent(report.spurts[0], "c"), 0);
  }
}

TEST_P(Sharing, APermanentTalkerWaitsForADistantInterrupter) {
  const Report report = run(
      Sketch("a b c d e,priority=3", "a-b-c-d-e").event("a", 0.5, "permanent-on").talk("e", 3, 3),
      8);
  ASSERT_EQ(report.spurts.size(), 3);
  EXPECT_EQ(report.spurts[1].ended_by, "release");
  EXPECT_GT(report.spurts[2].speech_s, report.spurts[1].ended_s);
  EXPECT_LT(report.spurts[2].speech_s, 6.6);
}

TEST_P(Sharing, AMemberThatACallCannotReachMayTalkAndStopsNobody) {
  // Either may have the lower identity, and the dead end may be a hop limit.
  for (const auto& [nodes, setting] : {std::pair("a b,relays=false c d", "relay.max_hops=8"),
                                       std::pair("c d a b,relays=false", "relay.max_hops=8"),
                                       std::pair("c d a b", "relay.max_hops=1")}) {
    const Report report =
        run(Sketch(nodes, "a-b-c-d").talk("a", 0.5, 6).talk("c", 3, 2), 7, {setting});
    EXPECT_EQ(spurt_by(report, "a").ended_by, "release") << nodes;
    EXPECT_EQ(spurt_by(report, "c").ended_by, "release") << nodes;
    EXPECT_GE(heard_percent(spurt_by(report, "c"), "d"), 95) << nodes;
  }
}

TEST_P(Sharing, TheLoserOfACollisionIsQueuedAndStaysOneSpurt) {
  const Report report =
      run(Sketch("a b c", "a+b+c").talk("a", 1, 2).talk("b", 1, 6), 8, {"floor.queue=true"});
  ASSERT_EQ(report.spurts.size(), 2);
  const experiment::SpurtReport& loser = spurt_by(report, "b");
  EXPECT_EQ(loser.outcome, "queued");
  EXPECT_EQ(loser.ended_by, "release");
  // The winner ends later than its key, by as much as it went back.
  const double left_s = 7 - spurt_by(report, "a").ended_s.value();
  EXPECT_GT(left_s, 3.5);
  EXPECT_NEAR(bench::listener_of(loser, "c").frames_received, left_s / 0.04, 3);
}

TEST_P(Sharing, QueuedPressesLearnTheirPlacesThroughARelay) {
  const Report report =
      run(Sketch("a b c d", "a-b-c b-d").talk("a", 0.5, 4).talk("c", 1.5, 5).talk("d", 2.5, 7), 10,
          {"floor.queue=true"});
  EXPECT_THAT(spurt_by(report, "c").queue_positions, testing::ElementsAre(1));
  EXPECT_THAT(spurt_by(report, "d").queue_positions, testing::ElementsAre(2, 1));
}

TEST_P(Sharing, ARadioScansItsGroupsByPriorityAndRelaysBoth) {
  Sketch sketch("a,group='f' far,group='f' p,group='p',priority=2 both,group='p',more_groups=['f']",
                "a-both-far p-both");
  const Report report =
      run(sketch.talk("a", 0.5, 8).talk("p", 3, 2).talk("p", 6, 1, "priority = 1"), 9);
  EXPECT_GE(heard_percent(report.spurts[0], "far"), 92);
  EXPECT_NEAR(heard_percent(report.spurts[0], "both"), 72, 5)
      << "all but the 2 s of higher priority";
  EXPECT_GE(heard_percent(report.spurts[1], "both"), 85);
  EXPECT_EQ(heard_percent(report.spurts[2], "both"), 0) << "an equal does not take it away";
}

TEST_P(Sharing, EightGroupsTalkAtOnceAndANinthFindsNoRoom) {
  const Report report = run(bench::busy_groups(9, false, 12), 12);
  ASSERT_EQ(report.spurts.size(), 9);
  for (const experiment::SpurtReport& spurt : std::span(report.spurts).first(8)) {
    EXPECT_GE(heard_percent(spurt, spurt.listeners.at(0).name), 95) << spurt.talker;
  }
  EXPECT_EQ(report.spurts.back().reason, "no-channel");
}

TEST_P(Sharing, PriorityThreeTakesTheAirFromOtherGroups) {
  for (const bool base : {false, true}) {
    const Report report = run(bench::busy_groups(9, base, 14).talk("u1", 11, 2), 14);
    ASSERT_EQ(report.spurts.at(8).reason, "no-channel") << base;
    EXPECT_LT(bench::listener_of(spurt_by(report, "u1"), "u2").first_audio_s.value_or(99), 11.5)
        << base;
    EXPECT_GE(heard_percent(spurt_by(report, "u1"), "u2"), 88) << base;
    // In direct mode it may find a gap that lower calls must leave free.
    EXPECT_THAT(std::ranges::count(report.spurts, "pre-empted", &experiment::SpurtReport::ended_by),
                testing::AnyOf(1, base ? 1 : 0))
        << base;
  }
}

// On these seeds, other groups' speech or its own Claims cover every Ack of the first second.
TEST(SharingFullAir, AnUrgentCallIsNotGivenUpForWantOfAnAck) {
  for (const int seed : {11, 19, 78}) {
    const Report report = bench::busy_groups(9, false, 14).talk("u1", 11, 2).run(seed, 14);
    EXPECT_EQ(spurt_by(report, "u1").ended_by, "release") << seed;
  }
}

TEST(SharingAsSamples, HiddenTalkersOfTwoGroupsMoveApartWithinASecond) {
  int moves = 0;
  for (int seed = 1; seed <= 8; ++seed) {
    const Story story(
        Sketch(two_pairs, "a1-a2-b1-b2-a1").talk("a1", 0.1, 3).talk("b1", 0.1, 3).toml(3.5),
        {fmt::format("seed={}", seed), "write_audio=false"});
    for (const auto& [spurt, listener] : {std::pair(0, "a2"), std::pair(1, "b2")}) {
      EXPECT_GE(story.heard(spurt, listener).frames_received, story.spurt(spurt).frames_said - 25)
          << seed;
      moves +=
          static_cast<int>(std::ranges::count(story.events(listener, "sent"), "move",
                                              [](const auto& each) { return each.at("message"); }));
    }
  }
  EXPECT_GT(moves, 0);
}

TEST(SharingACell, AnIdleNarrowCellLendsItsStreamsToUnicast) {
  for (const auto& [keys, bearer] : {std::pair("", "false"), std::pair("to = 'b'", "true")}) {
    const Report report =
        Sketch("base a b", "a-base-b")
            .talk("a", 6, 3, keys)
            .run(1, 10, {"profile=narrow", fmt::format("infrastructure.bearer={}", bearer)});
    EXPECT_EQ(heard_percent(report.spurts[0], "b"), 100) << keys;
    EXPECT_EQ(report.spurts[0].listeners[0].delivery, "unicast");
  }
}

TEST(Crossings, EachPressGetsItsAnswerOnWide) {
  const std::vector<bench::Crossing> crossings = bench::crossings_of("wide");
  ASSERT_GT(crossings.size(), 100);
  int seed = 0;
  for (const bench::Crossing& crossing : crossings) {
    const bench::CrossingResult result = run(crossing, ++seed);
    EXPECT_THAT(result.wrongs, testing::IsEmpty()) << crossing.name();
    EXPECT_THAT(result.heard_percent, testing::Each(testing::Gt(75))) << crossing.name();
  }
}

TEST(Sharing, ACallWhoseRelayWouldNotFitIsDeniedAndTheFirstGoesOn) {
  for (int seed = 1; seed <= 6; ++seed) {
    const Story story(R"(
      engine = "bursts"
      profile = "narrow"
      duration_s = 8
      node = [{name = "a0", group = "a", position_m = [0, 0]}, {name = "b0", group = "b", position_m = [0, 80]},
              {name = "a1", group = "a", position_m = [2000, 0]}, {name = "b1", group = "b", position_m = [2000, 80]},
              {name = "a2", group = "a", position_m = [4000, 0]}, {name = "b2", group = "b", position_m = [4000, 80]}]
      event = [{at_s = 0.5, node = "a0", do = "talk", for_s = 6}, {at_s = 3, node = "b0", do = "talk", for_s = 3}])",
                      {"seed=" + std::to_string(seed)});
    ASSERT_EQ(story.heard(0, "a2").via, "a1");
    EXPECT_TRUE(story.spurt(0).is_whole(story.heard(0, "a2"))) << seed;
    EXPECT_EQ(story.spurt(1).reason, "no-channel") << seed;
  }
}

}  // namespace
}  // namespace talkaround::test
