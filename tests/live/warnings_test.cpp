#include <fmt/core.h>
#include <gmock/gmock.h>

#include <csignal>

#include "experiment/report/report_builder.hpp"
#include "observe/event_json.hpp"
#include "tests/support/live.hpp"

namespace talkaround::test {
namespace {

using testing::HasSubstr;

TEST_F(Live, ARadioThatHearsItsOwnIdSaysSoInWordsAndOnlyOnce) {
  Process a = desk.start(node("a", "--mic none --speaker none --events a.jsonl"));
  const Process twin = desk.start(
      "talkaround node --key group.key --name b --id 1 --mic none --speaker none "
      "--set node.state_folder=other --set node.permanent.at_start=true" +
      loopback);
  const std::string sentence = "two radios use the id 1, and this is one of them";
  ASSERT_TRUE(a.prints("warning: " + sentence));
  const nlohmann::json warning = status("a").at("warnings").at(0);
  EXPECT_EQ(warning.at("kind"), "shared-id");
  EXPECT_EQ(warning.at("sender"), 1);
  EXPECT_THAT(desk.run("talkaround ctl status --node a").out, HasSubstr(sentence));
  ASSERT_TRUE(eventually([&] { return desk.read("a.jsonl").size() > 3000; }));
  a.signal(SIGTERM);
  a.finish();
  EXPECT_EQ(desk.run("grep -c 'warning.*" + sentence + "' a.jsonl").out, "1\n");
}

TEST_F(Live, TwoRadiosOnOneIdAndTheirNeighbourAllSaySoAndNeitherIsSilenced) {
  const std::string silent = "--mic none --speaker none";
  const Process b = desk.start(node("b", silent));
  const Process first = desk.start(node("a", silent));
  ASSERT_TRUE(air->prints("joined", 2));
  // It takes c's place on the air, where it hears only b.
  const Process twin = desk.start(fmt::format(
      "talkaround node --key group.key --name c --id 1 {} --set node.state_folder=other{}", silent,
      loopback));
  ASSERT_TRUE(air->prints("joined", 3));
  ASSERT_EQ(desk.run("talkaround ctl text one --to 2 --node c").out, "delivered\n");
  ASSERT_EQ(desk.run("talkaround ctl alert --node a").out, "raised\n");
  EXPECT_TRUE(b.prints("ALERT from #1"));
  for (const Process* each : {&first, &twin, &b}) {
    EXPECT_TRUE(each->prints("warning: two radios use the id 1"));
  }
}

TEST(AirWarnings, ARunReportsEachOnceWithItsRemedy) {
  using Kind = flowgraphs::AirWarning::Kind;
  const experiment::Scenario scenario = experiment::read_scenario(
      settings::parse_settings(chain + "duration_s = 1", "air.toml"), "air.toml");
  const observe::EventLines lines{NodeId{1},
                                  {},
                                  [](NodeId id) { return id == NodeId{1} ? "a" : "b"; },
                                  [](Instant /*time*/) { return 0.0; }};
  const Desk desk;
  experiment::ReportBuilder builder(scenario,
                                    experiment::ResultFolder::claim(desk / "out", scenario, false));
  for (const Kind kind :
       {Kind::shared_id, Kind::older_release, Kind::shared_id, Kind::stale_traffic}) {
    builder.add(0, lines.of({}, flowgraphs::AirWarning{kind, NodeId{2}}));
  }
  EXPECT_THAT(builder.finish(1).warnings,
              testing::ElementsAre(HasSubstr("a: two radios use the id 2 (b); give one"),
                                   HasSubstr("earlier release; upgrade it"),
                                   HasSubstr("over a minute old")));
}

}  // namespace
}  // namespace talkaround::test
