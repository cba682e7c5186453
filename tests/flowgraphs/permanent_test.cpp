#include <gmock/gmock.h>

#include <fmt/core.h>
#include "tests/support/story.hpp"

namespace talkaround::test {
namespace {

using testing::ElementsAre;

const std::string everyone_hears =
    "{between = ['a1', 'a2'], margin_db = 30}, {between = ['a1', 'a3'], margin_db = 30}, "
    "{between = ['a2', 'a3'], margin_db = 30}";

/// Three terminals, with a control node or without.
class Permanent : public testing::TestWithParam<bool> {
 protected:
  static Story tell(const std::string& script, std::vector<std::string> overrides = {}) {
    const std::string direct =
        "node = [{name = 'a1', group = 'a'}, {name = 'a2', group = 'a'}, {name = 'a3', group = "
        "'a'}]\n"
        "link = [" +
        everyone_hears + "]\n";
    overrides.emplace_back("floor.talk_limit_s=2");
    return Story((GetParam() ? cell({3}, everyone_hears) : direct) + script, overrides);
  }

  static std::vector<std::string> verdicts(const Story& story) {
    std::vector<std::string> list;
    for (const auto& event : story.events("a1", "order")) {
      list.push_back(event.at("verdict"));
    }
    return list;
  }
};

INSTANTIATE_TEST_SUITE_P(Modes, Permanent, testing::Bool(),
                         [](const auto& mode) { return mode.param ? "network" : "direct"; });

TEST_P(Permanent, HasNoTimeLimitYieldsAndResumes) {
  const Story story = tell(R"(
    duration_s = 9
    event = [{at_s = 1, node = "a1", do = "permanent-on"}, {at_s = 4, node = "a2", do = "talk", for_s = 1.5},
             {at_s = 8, node = "a1", do = "permanent-toggle"}])");
  ASSERT_EQ(story.report().spurts.size(), 3);
  EXPECT_TRUE(story.spurt(0).is_permanent);
  EXPECT_EQ(story.spurt(0).ended_by, "pre-empted");
  EXPECT_GT(story.heard(0, "a3").frames_received, 70);
  EXPECT_EQ(story.spurt(1).outcome, "granted");
  EXPECT_EQ(story.spurt(1).ended_by, "release");
  EXPECT_LT(story.spurt(2).pressed_s + story.spurt(2).access_ms.value() / 1e3,
            story.spurt(1).ended_s.value() + 0.5);
  EXPECT_EQ(story.spurt(2).ended_by, "release");
  EXPECT_GT(story.audio("a3").peak(6.5, 8), 1000);
  EXPECT_EQ(story.audio("a3").peak(8.4), 0);
}

TEST_P(Permanent, StartsByConfigurationAndALocalOneEndsWithTheKeyOrAClear) {
  const Story story = tell(R"(
    duration_s = 7
    event = [{at_s = 2, node = "a1", do = "talk", for_s = 1}, {at_s = 4, node = "a1", do = "permanent-on"},
             {at_s = 5, node = "a1", do = "clear-call"}])",
                           {"node.a1.permanent.at_start=true"});
  ASSERT_EQ(story.report().spurts.size(), 3);
  EXPECT_LT(story.spurt(0).speech_s.value(), 1);
  EXPECT_FALSE(story.spurt(1).is_permanent);
  EXPECT_EQ(story.spurt(1).ended_by, "release");
  EXPECT_NEAR(story.spurt(2).ended_s.value(), 5, 0.1);
  if (GetParam()) {
    EXPECT_LT(story.events("base", "call-ended").back().at("t_s"), 5.3);
  }
}

TEST_P(Permanent, ARemoteOrderSurvivesARestartAndOnlyItsSenderEndsIt) {
  const Story story = tell(R"(
    duration_s = 14
    event = [{at_s = 1, node = "a1", do = "permanent-on", from = "a2"},
             {at_s = 3, node = "a1", do = "permanent-off"}, {at_s = 3.2, node = "a1", do = "clear-call"},
             {at_s = 3.5, node = "a1", do = "permanent-off", from = "a3"},
             {at_s = 5, node = "a1", do = "talk", for_s = 1},
             {at_s = 8, node = "a1", do = "power-off"}, {at_s = 9, node = "a1", do = "power-on"},
             {at_s = 12, node = "a1", do = "permanent-off", from = "a2"}])");
  EXPECT_THAT(verdicts(story),
              ElementsAre("delivered", "ordered-by-another", "ordered-by-another", "delivered"));
  ASSERT_EQ(story.report().spurts.size(), 4);
  EXPECT_EQ(story.spurt(1).outcome, "granted");
  EXPECT_EQ(story.spurt(2).ended_by, "power-off");
  EXPECT_EQ(story.spurt(3).ended_by, "release");
  EXPECT_EQ(story.report().messages.at(1).outcome, "refused");
}

TEST_P(Permanent, TakesOrdersOnlyFromThoseListedAndWithinItsLimits) {
  const Story story =
      tell(R"(
    duration_s = 8
    event = [{at_s = 1, node = "a1", do = "permanent-on", from = "a3"},
             {at_s = 2, node = "a1", do = "permanent-on", from = "a2", frequency_hz = "451 MHz"},
             {at_s = 4, node = "a1", do = "permanent-on", from = "a2"}, {at_s = 6, node = "a1", do = "permanent-off"}])",
           {"node.a1.permanent={orders_from = ['a2'], user_may_end_orders = true}"});
  EXPECT_THAT(verdicts(story),
              ElementsAre("not-authorised", "not-allowed", "delivered", "delivered"));
  ASSERT_EQ(story.report().spurts.size(), 1);
  EXPECT_GT(story.spurt(0).pressed_s, 4);
}

TEST_P(Permanent, AnOrderNamesTheDestinationAndAChangeSetsTheCallUpAgain) {
  const Story story = tell(R"(
    duration_s = 10
    event = [{at_s = 1, node = "a1", do = "permanent-on", from = "a2", to = "a2"},
             {at_s = 4, node = "a1", do = "permanent-on", from = "a2", group = "x"},
             {at_s = 8, node = "a1", do = "permanent-off", from = "a2"}])",
                           {"node.a1.more_groups=['x']", "node.a3.group=x"});
  ASSERT_EQ(story.report().spurts.size(), 2);
  EXPECT_EQ(story.spurt(0).callee, "a2");
  EXPECT_GT(story.spurt(0).received_percent(story.heard(0, "a2")), 95);
  EXPECT_EQ(story.spurt(1).group, "x");
  EXPECT_GT(story.spurt(1).received_percent(story.heard(1, "a3")), 95);
  EXPECT_EQ(story.spurt(1).ended_by, "release");
}

TEST_P(Permanent, AnOrderLowersThePowerAndMovesTheFrequency) {
  const Story story = tell(R"(
    duration_s = 9
    event = [{at_s = 1, node = "a1", do = "permanent-on", from = "a2", frequency_hz = 451e6, back_off_db = 12},
             {at_s = 3, node = "a2", do = "tune", frequency_hz = 451e6},
             {at_s = 6, node = "a1", do = "permanent-off", from = "a2"}, {at_s = 8, node = "a3", do = "talk", for_s = 0.5}])",
                           {"node.a1.permanent.frequencies_hz=['451 MHz']"});
  EXPECT_EQ(story.heard(0, "a3").frames_received, 0);
  EXPECT_NEAR(story.heard(0, "a2").relay_value_db.value(), 18, 1);
  EXPECT_EQ(story.report().messages.at(0).outcome, "delivered");
  EXPECT_EQ(story.report().messages.at(1).outcome, "delivered");
  EXPECT_GT(story.heard(1, "a1").frames_received, 10);
}

TEST_P(Permanent, TheUserCannotTuneAwayFromAnOrder) {
  const Story story = tell(R"(
    duration_s = 5
    event = [{at_s = 1, node = "a1", do = "permanent-on", from = "a2"}, {at_s = 2.5, node = "a1", do = "tune", frequency_hz = 451e6},
             {at_s = 3, node = "a1", do = "permanent-off", from = "a2"}])",
                           {"node.a1.permanent.frequencies_hz=['451 MHz']"});
  EXPECT_THAT(verdicts(story), ElementsAre("delivered", "ordered-by-another", "delivered"));
}

TEST(PermanentTransmit, IsSetUpAgainWhenTheModeChanges) {
  const Story story(cell({3}, everyone_hears) + R"(
    duration_s = 10
    event = [{at_s = 1, node = "a1", do = "permanent-on", from = "base"},
             {at_s = 3, node = "base", do = "power-off"}, {at_s = 6, node = "base", do = "power-on"}])");
  std::vector<std::string> deliveries;
  for (std::size_t index = 0; index < story.report().spurts.size(); ++index) {
    deliveries.push_back(story.heard(index, "a2").delivery.value_or("none"));
  }
  EXPECT_THAT(deliveries, ElementsAre("broadcast", "direct", "broadcast"));
}

TEST(PermanentTransmit, CannotClaimMoreThanTheTerminalsPriority) {
  const Story story(cell({2}) + R"(
    duration_s = 4
    event = [{at_s = 1, node = "a2", do = "talk", for_s = 2}, {at_s = 2, node = "a1", do = "permanent-on"}])",
                    {"node.a1.permanent.priority=3"});
  EXPECT_EQ(story.spurt(0).ended_by, "release");
  EXPECT_GT(story.spurt(1).speech_s.value(), 3);
}

TEST(PermanentTransmit, YieldsToOtherCallsAndGivesUpItsSlots) {
  for (const std::string other : {"node = 'a2', to = 'a1'", "node = 'b1'"}) {
    const bool is_full = other == "node = 'b1'";
    const Story story(cell({3, 6}) + fmt::format(R"(
      duration_s = 5.5
      event = [{{at_s = 2, node = "a1", do = "permanent-on"}}, {{at_s = 3, do = "talk", for_s = 1, {}}}])",
                                                 other),
                      {is_full ? "infrastructure.streams=0" : "infrastructure.streams=2"});
    EXPECT_EQ(story.spurt(0).ended_by, "pre-empted") << other;
    EXPECT_GT(story.heard(1, is_full ? "b2" : "a1").frames_received, 20) << other;
    EXPECT_EQ(story.report().spurts.back().ended_by, "end-of-run") << other;
  }
}

TEST(PermanentTransmit, KeepsItsSlotsFromACallThatWouldNotFitAnyway) {
  const Story story(cell({2, 9}) + R"(
    duration_s = 4
    event = [{at_s = 2, node = "a1", do = "permanent-on"}, {at_s = 3, node = "b1", do = "talk", for_s = 0.5}])",
                    {"infrastructure.bearer=false"});
  EXPECT_EQ(story.spurt(1).reason, "no-channel");
  EXPECT_EQ(story.spurt(0).ended_by, "end-of-run");
}

TEST(PermanentTransmit, KeepsTheFloorThatItGetsFromTheQueue) {
  const Story story(cell({3}) + R"(
    duration_s = 3
    event = [{at_s = 1, node = "a2", do = "talk", for_s = 1}, {at_s = 1.02, node = "a1", do = "permanent-on"}])",
                    {"floor.queue=true"});
  ASSERT_EQ(story.report().spurts.size(), 2);
  EXPECT_EQ(story.spurt(1).outcome, "queued");
  EXPECT_EQ(story.spurt(1).ended_by, "end-of-run");
}

TEST(PermanentTransmit, IsOrderedAndEndedThroughARelay) {
  const Story story(chain + R"(
    duration_s = 8
    event = [{at_s = 0.5, node = "a", do = "permanent-on", from = "c"}, {at_s = 4, node = "a", do = "permanent-off", from = "c"}])");
  EXPECT_EQ(story.heard(0, "c").via, "b");
  EXPECT_EQ(story.spurt(0).ended_by, "release");
}

}  // namespace
}  // namespace talkaround::test
