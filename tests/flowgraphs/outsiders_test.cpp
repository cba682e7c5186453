// What somebody with no key or a wrong clock can do to a group.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include "tests/support/story.hpp"

namespace talkaround::test {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;

const std::string alert_then_calls = R"(
  engine = "bursts"
  duration_s = 17
  event = [{at_s = 1, node = "c", do = "alert"}, {at_s = 12, node = "a", do = "talk", for_s = 1.5},
           {at_s = 14.5, node = "c", do = "talk", for_s = 1.5}]
)";

TEST(GroupTime, ANodeWithAnyClockJoinsWithinSecondsAndItsAlertArrives) {
  for (const std::string profile : {"wide", "narrow"}) {
    for (const std::string clock : {"has_wall_clock=false", "wall_clock_error_s=630720000",
                                    "wall_clock_error_s=-3600", "wall_clock_error_s=20"}) {
      SCOPED_TRACE(fmt::format("{} {}", profile, clock));
      const Story story(chain + alert_then_calls, {"node.c." + clock, "profile=" + profile});
      EXPECT_EQ(story.report().alerts.at(0).recipients.size(), 2);
      EXPECT_EQ(story.report().summary.heard_percent, 100);
      EXPECT_THAT(story.report().warnings, IsEmpty());
    }
  }
}

TEST(GroupTime, NodesWithNoClockAtAllAgreeOnOne) {
  const Story story(chain + alert_then_calls,
                    {"node.a.has_wall_clock=false", "node.b.has_wall_clock=false",
                     "node.c.has_wall_clock=false"});
  EXPECT_EQ(story.report().summary.heard_percent, 100);
}

TEST(GroupTime, OneWrongClockTakesTheGroupsTimeAndCostsTheOthersNothing) {
  const Story story(chain + R"(
    engine = "bursts"
    duration_s = 5
    event = [{at_s = 0, node = "c", do = "power-off"}, {at_s = 0.5, node = "a", do = "talk", for_s = 4},
             {at_s = 2, node = "c", do = "power-on"}])",
                    {"node.c.wall_clock_error_s=86400"});
  EXPECT_TRUE(story.spurt(0).is_whole(story.heard(0, "b")));
  EXPECT_LT(story.heard(0, "c").first_audio_s.value(), 3);
  EXPECT_THAT(story.events("a", "rejected"), IsEmpty());
}

TEST(GroupTime, ACellFormsWhicheverEndHasTheWrongClock) {
  for (const std::string node : {"base", "a1"}) {
    const Story story(cell({2}) + R"(
      engine = "bursts"
      duration_s = 7
      event = [{at_s = 5, node = "a1", do = "talk", for_s = 1}])",
                      {"node." + node + ".has_wall_clock=false"});
    EXPECT_EQ(story.spurt(0).mode, "network") << node;
    EXPECT_EQ(story.report().summary.heard_percent, 100) << node;
  }
}

TEST(Claims, EndACallOnlyIfTheyAreUnderItsChannelKey) {
  const auto ending_with = [](bool are_outsiders, int seed) {
    std::string nodes;
    std::string events;
    for (int group = 0; group < 3; ++group) {
      nodes += fmt::format(
          R"({{name = "x{0}", group = "x{0}", outsider = {1}, priority = 3, position_m = [{2}, 60]}},
                              {{name = "y{0}", group = "x{0}", outsider = {1}, position_m = [{2}, 90]}},)",
          group, are_outsiders, 20 * group);
      events += fmt::format(R"({{at_s = {}, node = "x{}", do = "talk", for_s = 10}},)",
                            3 + 2 * group, group);
    }
    const Story story(fmt::format(R"(
      engine = "bursts"
      profile = "narrow"
      seed = {}
      duration_s = 15
      node = [{} {{name = "a", priority = 2, position_m = [0, 0]}}, {{name = "b", position_m = [50, 0]}}]
      event = [{} {{at_s = 1, node = "a", do = "talk", for_s = 13}}])",
                                  seed, nodes, events));
    return story.spurt(0).ended_by;
  };
  int pre_emptions = 0;
  for (int seed = 1; seed <= 10; ++seed) {
    pre_emptions += static_cast<int>(ending_with(false, seed) == "pre-empted");
    EXPECT_NE(ending_with(true, seed), "pre-empted") << seed;
  }
  EXPECT_GT(pre_emptions, 0);
}

TEST(DroppedKeys, AFileThatHasThemStillRunsAndIsToldWhatToDo) {
  const experiment::Scenario scenario = scenario_of(
      chain + "duration_s = 1", {"relay.copies=false", "node.a.permanent.challenge_orders=false"});
  EXPECT_THAT(scenario.warnings,
              testing::ElementsAre(HasSubstr("relay.copies does nothing, so delete it"),
                                   HasSubstr("challenge_orders does nothing, so delete it")));
}

}  // namespace
}  // namespace talkaround::test
