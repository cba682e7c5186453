#include <fmt/format.h>
#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "core/error.hpp"
#include "experiment/report/findings.hpp"
#include "experiment/report/run_figures.hpp"
#include "experiment/sweep/results.hpp"
#include "tests/support/program.hpp"
#include "tests/support/story.hpp"

namespace talkaround::test {
namespace {

using experiment::metric_index;
using testing::HasSubstr;

// d hears nobody, and b presses while a talks.
const std::string troubled = R"(
  duration_s = 12
  engine = "bursts"
  node = [{name = "a"}, {name = "b"}, {name = "c"}, {name = "d"}]
  link = [{between = ["a", "b"], margin_db = 20}, {between = ["b", "c"], margin_db = 20}]
  event = [{at_s = 0.5, node = "a", do = "talk", for_s = 3}, {at_s = 2, node = "b", do = "talk", for_s = 0.5},
           {at_s = 5, node = "a", do = "alert"}, {at_s = 8, node = "a", do = "text", to = "c", text = "hello"}]
)";

TEST(RunFigures, CountWhatNeverArrived) {
  const Story story(troubled);
  const experiment::Figures figures = figures_of(story.report());
  const auto figure = [&](std::string_view name) { return figures.at(metric_index(name)).value(); };
  EXPECT_EQ(figure("unserved_presses"), 1);
  EXPECT_EQ(figure("worst_listener_percent"), 0);
  EXPECT_NEAR(figure("alerts_arrived_percent"), 66.67, 0.01);
  EXPECT_EQ(figure("messages_arrived_percent"), 100);
  EXPECT_EQ(figure("access_p95_ms"), story.spurt(0).access_ms);
  EXPECT_DOUBLE_EQ(figure("alert_delay_p95_s"),
                   story.report().alerts.at(0).recipients.at("c").received_s - 5);
  EXPECT_DOUBLE_EQ(figure("message_delay_p95_s"),
                   story.report().messages.at(0).recipients.at("c").received_s.value() - 8);
  EXPECT_FALSE(figures.at(metric_index("intelligibility")));
}

TEST(RunFigures, APercentileIsOverAllFrames) {
  experiment::Report report{.delays_ms = {{"a", {{100, 90}, {900, 5}}}, {"b", {{140, 5}}}}};
  EXPECT_EQ(figures_of(report).at(metric_index("mouth_to_ear_p95_ms")), 140);
  ++report.delays_ms["a"][900];
  EXPECT_EQ(figures_of(report).at(metric_index("mouth_to_ear_p95_ms")), 900);
}

TEST(SummaryExpectation, BoundsAnyFigureAndALossNeverMeetsADelay) {
  const Story story(troubled + R"(expect = [
    {of = "summary", name = "met", max_unserved_presses = 1, min_messages_arrived_percent = 100, max_message_delay_p95_s = 3},
    {of = "summary", max_unserved_presses = 0, min_worst_listener_percent = 50},
    {of = "summary", max_alert_delay_p95_s = 60},
    {of = "summary", min_intelligibility = 0.1}])");
  const auto& results = story.report().expectations;
  EXPECT_TRUE(results.at(0).is_met());
  EXPECT_EQ(results.at(0).title(), "met");
  EXPECT_THAT(results.at(1).failures,
              testing::ElementsAre(HasSubstr("max_unserved_presses = 0, found 1"),
                                   HasSubstr("min_worst_listener_percent = 50, found 0")));
  EXPECT_THAT(results.at(2).failures, testing::ElementsAre(HasSubstr("never arrived")));
  EXPECT_THAT(results.at(3).failures, testing::ElementsAre(HasSubstr("found none")));
  for (const std::string bad :
       {"{of = 'summary'}", "{of = 'summary', talker = 'a', min_heard_percent = 1}",
        "{of = 'summary', min_heard_percent = 101}",
        "{name = 'x', hops = 1}, {name = 'x', hops = 2}"}) {
    EXPECT_THROW(scenario_of(fmt::format("{}expect = [{}]", troubled, bad)), InputError) << bad;
  }
}

std::vector<std::string> findings_in(const std::string& toml) {
  std::vector<std::string> texts;
  std::ranges::transform(findings_of(scenario_of(toml), Story(toml).report()),
                         std::back_inserter(texts), &experiment::Finding::text);
  return texts;
}

TEST(Findings, TheWorstComeFirst) {
  EXPECT_THAT(
      findings_in(troubled),
      testing::ElementsAre("1 of 1 alert did not reach everyone. a's at 5.0 s never reached d.",
                           "Listeners heard 66.6% of what was said. d heard least, 0.0%. The main "
                           "cause is no-route.",
                           "1 of 2 presses never got the floor: 1 denied.",
                           HasSubstr("1 of 1 message reached everyone")));
}

TEST(Findings, ATalkerAloneInItsGroupIsToldSo) {
  EXPECT_THAT(findings_in(R"(duration_s = 2
      engine = "bursts"
      node = [{name = "a", group = "red"}, {name = "b", group = "Red team"}]
      link = [{between = ["a", "b"], margin_db = 20}]
      event = [{at_s = 0.5, node = "a", do = "talk", for_s = 0.5}])"),
              testing::ElementsAre(HasSubstr("Nobody heard any speech"),
                                   HasSubstr("a is alone in the group \"red\""),
                                   "1 of 1 press got the floor."));
}

const std::string long_run = R"(duration_s = 120
  engine = "bursts"
  channel.fading = "rayleigh"
  crowd = [{count = 6, area_m = [9000, 1500]}]
  conversation = [{mean_press_s = 1, mean_pause_s = 0.5}]
)";

TEST(Findings, WhoeverHeardAFrameHasARoute) {
  const Story story(long_run);
  int listeners = 0;
  for (const experiment::SpurtReport& spurt : story.report().spurts) {
    for (const experiment::ListenerReport& listener : spurt.listeners) {
      EXPECT_EQ(listener.delivery.has_value(), listener.frames_received > 0) << spurt.pressed_s;
      listeners += static_cast<int>(listener.delivery && !listener.hops);
    }
  }
  EXPECT_GT(listeners, 0) << "nobody heard speech before choosing a route";
}

TEST(Findings, ALongRunFitsAScreenAndEndsWithItsHeadline) {
  const Desk desk;
  desk.write("s.toml", long_run + "expect = [{name = 'all', min_heard_percent = 100}]");
  const Outcome outcome = desk.run("talkaround run s.toml");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_LE(std::ranges::count(outcome.out + outcome.err, '\n'), 24);
  EXPECT_THAT(outcome.out, testing::MatchesRegex(".*Not met: all.*\nHeard [^\n]*\n"));
  EXPECT_GT(std::ranges::count(desk.run("talkaround run s.toml --details").out, '\n'), 300);
}

class SweepVerdict : public testing::Test {
 protected:
  SweepVerdict() {
    desk.write("s.toml", chain + R"(duration_s = 3
      engine = "bursts"
      channel.fading = "rayleigh"
      event = [{at_s = 0.1, node = "a", do = "talk", for_s = 2.5}]
      expect = [{name = "<the> budget", of = "summary", min_worst_listener_percent = 96},
                {outcome = "granted"}])");
  }

  std::string found(const std::string& path) const {
    return desk.run("xmllint --xpath '" + path + "' j.xml").out;
  }

  Desk desk;
};

TEST_F(SweepVerdict, NamesExactlyTheSeedsThatFailAsRuns) {
  std::vector<int> failing;
  for (int seed = 1; seed <= 8; ++seed) {
    if (desk.run(fmt::format("talkaround run s.toml --seed {}", seed)).status == 1) {
      failing.push_back(seed);
    }
  }
  ASSERT_THAT(failing.size(), testing::AllOf(testing::Gt(1), testing::Lt(8)));
  const std::string seeds = fmt::format("with seeds {}.", fmt::join(failing, ", "));
  const Outcome outcome = desk.run("talkaround sweep s.toml --seeds 8 --out grid --junit j.xml");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.out, HasSubstr(fmt::format("NOT MET in {}", failing.size())));
  EXPECT_THAT(outcome.err, HasSubstr(seeds));
  EXPECT_THAT(found(R"(string(//*[@name="<the> budget"]/failure))"), HasSubstr(seeds));
  EXPECT_EQ(found(R"(concat(count(//failure), count(//*[starts-with(@name, "s.toml:")])))"),
            "11\n");
  EXPECT_EQ(std::ranges::count(desk.read("grid/unmet.csv"), '\n'), failing.size() + 1);
}

TEST_F(SweepVerdict, FailsAfterAMergeButNotInAJobOrAStudy) {
  desk.run("talkaround sweep s.toml --seeds 2 --vary relay.policy=off --prepare --out grid");
  EXPECT_EQ(desk.run("talkaround sweep --out grid --job 0").status, 0);
  EXPECT_EQ(
      desk.run("talkaround sweep --out grid --merge --ignore-expectations --junit j.xml").status,
      1);
  EXPECT_THAT(found("string(//failure)"), HasSubstr("1 of 2 jobs are missing"));
  desk.run("talkaround sweep --out grid --job 1");
  EXPECT_EQ(desk.run("talkaround sweep --out grid --merge").status, 1);
  EXPECT_EQ(
      desk.run("talkaround sweep --out grid --merge --ignore-expectations --junit j.xml").status,
      0);
  EXPECT_EQ(found("concat(count(//failure), count(//skipped))"), "01\n");

  // The last release stored only the share.
  desk.write("grid/results/0.json",
             R"({"job": 0, "engine": "bursts", "expectations_met_percent": 100})");
  desk.write("grid/results/1.json",
             R"({"job": 1, "engine": "bursts", "expectations_met_percent": 50})");
  const Outcome earlier = desk.run("talkaround sweep --out grid --merge");
  EXPECT_EQ(earlier.status, 1);
  EXPECT_THAT(earlier.err, HasSubstr("with seed 2. Seed 2: only 50% were met"));
}

TEST(WorstSeed, OfEqualsIsTheOneThatHeardLeast) {
  experiment::sweep::PointSummary point;
  for (int seed = 0; const double heard : {90.0, 70.0, 80.0}) {
    experiment::sweep::JobResult result;
    result.figures.at(metric_index("whole_percent")) = 0;
    result.figures.at(metric_index("heard_percent")) = heard;
    point.add(++seed, result);
  }
  EXPECT_EQ(point.worst_seeds.at(metric_index("whole_percent")).seed, 2);
}

}  // namespace
}  // namespace talkaround::test
