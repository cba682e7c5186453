// Nodes and upsets that a scenario draws from its seed.
#include <gmock/gmock.h>

#include "core/error.hpp"
#include "tests/support/story.hpp"

namespace talkaround::test {
namespace {

std::pair<double, double> place_m(const experiment::Scenario& scenario, std::size_t site) {
  const Position position = scenario.world.sites.at(site).track->at(0);
  return {position.x_m, position.y_m};
}

TEST(Crowd, AGridFillsItsRowsAfterTheListedNodes) {
  const experiment::Scenario scenario = scenario_of(R"(duration_s = 1
    node = [{name = "base"}]
    crowd = [{name = "car", count = 7, spacing_m = 200, priorities = [2]}])");
  ASSERT_EQ(scenario.names.size(), 8);
  EXPECT_EQ(scenario.names[6], "car6");
  EXPECT_EQ(place_m(scenario, 6), std::pair(400.0, 200.0));
  EXPECT_EQ(scenario.nodes[6].settings.floor.priority, static_cast<mac::Priority>(2));
}

TEST(Crowd, TheSeedScattersItOverItsArea) {
  const std::string toml = "duration_s = 1\ncrowd = [{count = 100, area_m = [3000, 10]}]";
  const experiment::Scenario scenario = scenario_of(toml);
  std::pair<double, double> furthest_m;
  for (std::size_t site = 0; site < scenario.names.size(); ++site) {
    const auto [x_m, y_m] = place_m(scenario, site);
    furthest_m = {std::max(furthest_m.first, x_m), std::max(furthest_m.second, y_m)};
  }
  EXPECT_NEAR(furthest_m.first, 2900, 100);
  EXPECT_NEAR(furthest_m.second, 9.5, 0.5);
  EXPECT_EQ(place_m(scenario_of(toml), 5), place_m(scenario, 5));
  EXPECT_NE(place_m(scenario_of(toml, {"seed=2"}), 5), place_m(scenario, 5));
}

TEST(Crowd, AMistakeIsNamed) {
  for (const auto& [toml, cause] : std::vector<std::pair<std::string, std::string>>{
           {"crowd = [{count = 3}]", "give either this"},
           {"crowd = [{count = 3, spacing_m = 1, priorities = []}]", "at least one priority"},
           {"crowd = [{count = 3, spacing_m = 1}]\nnode = [{name = 'N2'}]",
            "another node is called n2"},
           {"crowd = [{count = 257, spacing_m = 1}]", R"(or 4000 with engine = "bursts")"},
           {"crowd = [{count = 4001, spacing_m = 1}]\nengine = 'bursts'", "at most 4000 nodes"},
           {"crowd = [{count = 2, spacing_m = 1}]\nupsets = [{at_s = 1}]", "before the end"}}) {
    EXPECT_THAT([&text = toml] { scenario_of("duration_s = 1\n" + text); },
                testing::ThrowsMessage<InputError>(testing::HasSubstr(cause)));
  }
}

TEST(Crowd, FourThousandNodesRunAsBursts) {
  const Story story(R"(duration_s = 0.3
    engine = "bursts"
    crowd = [{count = 4000, spacing_m = 1200}]
    event = [{at_s = 0, node = "n4000", do = "talk", for_s = 1}])");
  EXPECT_EQ(story.spurt(0).listeners.size(), 3999);
  EXPECT_GT(story.heard(0, "n3999").frames_received, 2);
}

TEST(Upsets, EachKindCostsSpeechWithinItsSpanAndIsBlamed) {
  using enum experiment::Cause;
  for (const auto& [upsets, cause] :
       {std::pair("restarts = 1", radio_off), std::pair("partitions = 4", no_route),
        std::pair("drops = 200", not_sent)}) {
    const Story story(fmt::format(R"(duration_s = 6
      engine = "bursts"
      crowd = [{{count = 9, spacing_m = 10}}]
      event = [{{at_s = 0, node = "n1", do = "talk", for_s = 5}}]
      upsets = [{{at_s = 2, for_s = 1, {}}}])",
                                  upsets));
    EXPECT_GT(story.report().summary.lost.at(static_cast<std::size_t>(cause)), 0) << upsets;
    EXPECT_THAT(story.report().warnings, testing::IsEmpty());
    for (const experiment::ListenerReport& listener : story.spurt(0).listeners) {
      for (const experiment::Loss& loss : listener.losses) {
        EXPECT_NEAR(loss.from_s, 2.5, 0.7) << upsets;
      }
    }
  }
}

}  // namespace
}  // namespace talkaround::test
