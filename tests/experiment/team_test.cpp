#include <gmock/gmock.h>

#include "bench/sketch.hpp"
#include "bench/team_worlds.hpp"
#include "tests/support/program.hpp"
#include "tests/support/story.hpp"

namespace talkaround::test {
namespace {

using bench::heard_percent;
using bench::Sketch;
using bench::spurt_by;

class TeamProfiles : public testing::TestWithParam<const char*> {
 protected:
  static experiment::Report run(const Sketch& sketch, double duration_s) {
    return sketch.run(1, duration_s, {std::string("profile=") + GetParam()});
  }
};

INSTANTIATE_TEST_SUITE_P(Team, TeamProfiles, testing::Values("wide", "narrow"));

TEST_P(TeamProfiles, ALostRadioThatHoldsAnEmergencyPressIsShutOut) {
  const experiment::Report report = run(Sketch("hq a b lost", "hq+a+lost a-b")
                                            .talk("lost", 1, 70, "emergency = true")
                                            .talk("b", 3, 1)
                                            .event("hq", 5, "withdraw", "of = 'lost'")
                                            .talk("hq", 50, 5)
                                            .event("hq", 60, "text", "text = 'found'")
                                            .talk("a", 75, 5),
                                        82);
  EXPECT_EQ(heard_percent(spurt_by(report, "b"), "hq"), 0);
  EXPECT_GT(heard_percent(spurt_by(report, "hq"), "a"), 95);
  EXPECT_GT(heard_percent(spurt_by(report, "hq"), "b"), 95);
  EXPECT_GT(heard_percent(spurt_by(report, "a"), "hq"), 98);
  EXPECT_EQ(heard_percent(spurt_by(report, "a"), "lost"), 0);
  EXPECT_EQ(bench::listener_of(spurt_by(report, "a"), "lost").losses.at(0).blame.why,
            "lost had been withdrawn");
  EXPECT_EQ(report.messages.at(0).outcome, "delivered");
  EXPECT_THAT(report.faults, testing::IsEmpty());
}

TEST_P(TeamProfiles, ACallGoesOnAndARadioThatWasOffJoinsWithNoClockAndNoIssuer) {
  const experiment::Report report =
      run(Sketch("hq a b c lost away,has_wall_clock=false", "hq-a-b-c lost-a away-c")
              .event("away", 0.5, "power-off")
              .talk("c", 1, 50)
              .event("hq", 5, "withdraw", "of = 'lost'")
              .event("hq", 55, "power-off")
              .event("b", 56, "power-off")
              .event("b", 57, "power-on")
              .event("away", 60, "power-on")
              .talk("away", 100, 4),
          106);
  for (const char* listener : {"hq", "a", "b"}) {
    EXPECT_GT(heard_percent(spurt_by(report, "c"), listener), 98) << listener;
  }
  EXPECT_LT(heard_percent(spurt_by(report, "c"), "lost"), 80);
  EXPECT_GT(heard_percent(spurt_by(report, "away"), "a"), 95);
  EXPECT_EQ(heard_percent(spurt_by(report, "away"), "lost"), 0);
}

TEST_P(TeamProfiles, ACellChangesItsKeyAndTakesBackATerminalThatWasOff) {
  const experiment::Report report = run(Sketch("base a b lost away", "a-base-b lost-base-away")
                                            .event("away", 0.5, "power-off")
                                            .talk("b", 3, 40)
                                            .event("a", 5, "withdraw", "of = 'lost'")
                                            .event("away", 60, "power-on")
                                            .talk("lost", 100, 3, "emergency = true")
                                            .talk("away", 110, 4),
                                        116);
  EXPECT_GT(heard_percent(spurt_by(report, "b"), "a"), 98);
  EXPECT_EQ(heard_percent(spurt_by(report, "lost"), "a"), 0);
  EXPECT_GT(heard_percent(spurt_by(report, "away"), "b"), 98);
  EXPECT_EQ(heard_percent(spurt_by(report, "away"), "lost"), 0);
}

TEST(Team, TwelveThatReportEachMinuteCostACallUnderAPoint) {
  const bench::TeamWorld& row = bench::team_worlds().back();
  constexpr int seeds = 6;
  double whole_percent = 0;
  for (int seed = 2001; seed < 2001 + seeds; ++seed) {
    whole_percent += row.whole_percent(seed, 60, {"profile=narrow"}) / seeds;
  }
  // With no reports it could be no more than 100.
  EXPECT_GT(whole_percent, 99);
  EXPECT_GT(row.reach_percent(2001, {"profile=narrow"}), 90);
}

TEST(Team, PositionsCrossACellAndItsRimUnderTheirOwnersNames) {
  const Story story(R"(
    duration_s = 25
    engine = "bursts"
    propagation.transmit_power_dbm = -60
    node = [{name = "base", role = "control"}, {name = "gate", gateway = true},
            {name = "in", position_deg = [46.1, 7], position_every_s = 10},
            {name = "out", position_deg = [46.2, 7], position_every_s = 10}]
    link = [{between = ["base", "in"], margin_db = 20}, {between = ["base", "gate"], margin_db = 20},
            {between = ["gate", "out"], margin_db = 20}])");
  for (const char* node : {"base", "gate", "in", "out"}) {
    std::set<std::pair<std::string, double>> places;
    for (const nlohmann::json& event : story.events(node, "position")) {
      places.emplace(event.at("from"), event.at("position_deg")[0]);
    }
    EXPECT_THAT(places, testing::ElementsAre(testing::Pair("in", 46.1), testing::Pair("out", 46.2)))
        << node;
  }
}

TEST(Team, AWithdrawalThatCouldNotHappenIsRefused) {
  const auto refusal = [](const std::string& nodes, const std::string& of) {
    return [=] {
      scenario_of("duration_s = 9\nnode = [" + nodes +
                  "]\nevent = [{at_s = 1, node = 'a', do = 'withdraw', of = '" + of + "'}]");
    };
  };
  using testing::HasSubstr;
  using testing::ThrowsMessage;
  EXPECT_THAT(refusal("{name = 'a', may_withdraw = false}, {name = 'b'}", "b"),
              ThrowsMessage<InputError>(HasSubstr("may_withdraw = false")));
  EXPECT_THAT(refusal("{name = 'a'}, {name = 'b', group = 'x'}", "b"),
              ThrowsMessage<InputError>(HasSubstr("share no group")));
  EXPECT_THAT(refusal("{name = 'a'}", "a"), ThrowsMessage<InputError>(HasSubstr("another node")));
}

TEST(Team, TracksComeOutWhereTheRadiosWereAndGdalReadsBothFiles) {
  const Desk desk;
  desk.write("day.toml", R"(
    duration_s = 200
    engine = "bursts"
    event = [{at_s = 60, node = "scout", do = "power-off"}, {at_s = 140, node = "scout", do = "power-on"},
             {at_s = 170, node = "scout", do = "alert"}]
    [[node]]
    name = "base"
    position_deg = [46.5, 7.2]
    [[node]]
    name = "scout"
    position_deg = [46.5, 7.2001]
    waypoints_deg = [[46.6, 7.2001]]
    speed_kmh = 7.2
    position_every_s = 10)");
  ASSERT_EQ(desk.run("talkaround run day.toml --out r").status, 0);
  const std::string command = "talkaround tracks r/events.jsonl --out day.gpx --out day.geojson";
  ASSERT_EQ(desk.run(command).status, 0);
  const nlohmann::json features = nlohmann::json::parse(desk.read("day.geojson")).at("features");
  ASSERT_EQ(features.size(), 3);
  std::size_t points = 0;
  for (const nlohmann::json& stretch : {features[0], features[1]}) {
    const nlohmann::json& line = stretch.at("geometry").at("coordinates");
    for (std::size_t index = 0; index < line.size(); ++index, ++points) {
      const std::string time = stretch.at("properties").at("times").at(index);
      const int time_s = 60 * std::stoi(time.substr(14, 2)) + std::stoi(time.substr(17, 2));
      EXPECT_NEAR((line[index][1].get<double>() - 46.5) * 111'170, 2.0 * time_s, 4);
      EXPECT_EQ(line[index][0], 7.2001);
    }
  }
  EXPECT_THAT(points, testing::AllOf(testing::Ge(10), testing::Le(14)));
  EXPECT_EQ(features[2].at("properties").at("kind"), "alert");
  using testing::HasSubstr;
  EXPECT_THAT(desk.run("ogrinfo -so day.gpx track_points").out,
              HasSubstr("Feature Count: " + std::to_string(points)));
  EXPECT_THAT(desk.run("ogrinfo day.gpx waypoints").out, HasSubstr("Alert from scout"));
  EXPECT_THAT(desk.run("ogrinfo -so -al day.geojson").out, HasSubstr("Feature Count: 3"));
  EXPECT_THAT(desk.run(command).err, HasSubstr("already exists"));
  EXPECT_THAT(desk.run("talkaround tracks r/events.jsonl --out day.kml").err, HasSubstr(".gpx"));
  desk.run_script("grep -v '\"position\"' r/events.jsonl > none.jsonl");
  EXPECT_THAT(desk.run("talkaround tracks none.jsonl --out none.gpx").err,
              HasSubstr("position_every_s"));
}

}  // namespace
}  // namespace talkaround::test
