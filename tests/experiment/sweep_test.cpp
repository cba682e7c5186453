#include <gmock/gmock.h>

#include <csignal>
#include <nlohmann/json.hpp>
#include <thread>

#include "experiment/sweep/results.hpp"
#include "tests/support/program.hpp"
#include "tests/support/story.hpp"

namespace talkaround::test {
namespace {

using testing::HasSubstr;

class Sweep : public testing::Test {
 protected:
  Sweep() {
    desk.write(
        "s.toml",
        chain + "duration_s = 2\nevent = [{at_s = 0.1, node = 'a', do = 'talk', for_s = 1.5}]");
  }

  const std::string sweep =
      "talkaround sweep s.toml --vary relay.policy=off,fewest-hops --seeds 3 ";
  Desk desk;
};

TEST_F(Sweep, AJobsFiguresAreThoseOfTheSameRun) {
  ASSERT_EQ(desk.run(sweep + "--out grid").status, 0);
  desk.run("talkaround run s.toml --seed 2 --out single");
  const auto spurt = nlohmann::json::parse(desk.read("single/report.json")).at("spurts").at(0);
  double received = 0;
  for (const auto& listener : spurt.at("listeners")) {
    received += listener.at("frames_received").get<double>();
  }
  EXPECT_NEAR(std::stod(desk.run("awk -F, /^fewest-hops,2,/{print\\$4} grid/runs.csv").out),
              50 * received / spurt.at("frames_sent").get<double>(), 0.001);
  // Without a relay, one listener of the two hears all and the other nothing.
  EXPECT_THAT(desk.read("grid/summary.csv"), HasSubstr("\noff,3,50,0,"));
  EXPECT_EQ(desk.run("xmllint --xpath 'count(//*[@r])' grid/delivered_percent.svg").out, "2\n");
}

TEST_F(Sweep, TheIntervalIsStudents) {
  const auto estimate = experiment::sweep::estimate_from(std::array{2.0, 4.0, 6.0, 8.0}).value();
  EXPECT_DOUBLE_EQ(estimate.mean, 5);
  EXPECT_NEAR(estimate.half_width.value(), 3.182 * 2.582 / 2, 0.002);
  EXPECT_FALSE(experiment::sweep::estimate_from(std::array{2.0}).value().half_width);
}

TEST_F(Sweep, GoesOnAfterAnInterruptionAndKeepsWhatItHad) {
  const std::string longer = "talkaround sweep s.toml --set duration_s=8 --seeds 8 ";
  Process first = desk.start(longer + "--parallel 1 --out broken");
  for (int wait = 0; wait < 60'000 && desk.read("broken/results/0.json").empty(); ++wait) {
    std::this_thread::sleep_for(1ms);
  }
  first.signal(SIGINT);
  EXPECT_THAT(first.finish().err, HasSubstr("job 7 is missing"));
  const auto written = std::filesystem::last_write_time(desk / "broken/results/0.json");
  desk.write("broken/results/6.json", R"({"job": 6, "deliv)");
  ASSERT_EQ(desk.run("talkaround sweep --out broken").status, 0);
  EXPECT_EQ(std::filesystem::last_write_time(desk / "broken/results/0.json"), written);
  desk.run(longer + "--out whole");
  EXPECT_EQ(desk.read("broken/runs.csv"), desk.read("whole/runs.csv"));
}

TEST_F(Sweep, ParallelAndSlurmRunTheSameJobsAndAMissingOneIsNamed) {
  desk.run(sweep + "--out here");
  ASSERT_EQ(desk.run(sweep + "--prepare --out \"it's there\"").status, 0);
  ASSERT_EQ(desk.run_script("sed 5d it*/jobs.txt | HOME=$PWD parallel").status, 0);
  const Outcome partial = desk.run("talkaround sweep --merge --out it*");
  EXPECT_EQ(partial.status, 1);
  EXPECT_THAT(partial.err, HasSubstr("job 4 is missing: fewest-hops seed 2"));
  EXPECT_EQ(desk.read("it's there/missing.txt"), "4\n");
  desk.run("env SLURM_ARRAY_TASK_ID=4 sh it*/slurm.sh");
  EXPECT_EQ(desk.run("talkaround sweep --merge --out it*").status, 0);
  EXPECT_EQ(desk.read("it's there/summary.csv"), desk.read("here/summary.csv"));
}

TEST_F(Sweep, NoticesThatAFileOrTheProgramHasChanged) {
  desk.run("sox -n -r 8000 words.wav synth 1 sine 300");
  ASSERT_EQ(desk.run(sweep + "--set event.0.audio=words.wav --prepare --out grid").status, 0);
  ASSERT_EQ(desk.run_script("cd grid && talkaround sweep --out . --job 0").status, 0);

  desk.run_script("cp $(command -v talkaround) rebuilt && echo >> rebuilt");
  EXPECT_THAT(desk.run("./rebuilt sweep --out grid").err, HasSubstr("the program changed after"));
  desk.run("sox -n -r 8000 words.wav synth 1 sine 400");
  for (const std::string more : {"", " --job 1"}) {
    const Outcome resumed = desk.run("talkaround sweep --out grid" + more);
    EXPECT_EQ(resumed.status, 2);
    EXPECT_THAT(resumed.err, HasSubstr("/words.wav changed after"));
  }
  EXPECT_THAT(desk.run("./rebuilt sweep --out grid --merge").out,
              testing::ContainsRegex("off +1 +50.0 +50.0 +1.0"));
}

TEST_F(Sweep, OneFromTheFirstReleaseGoesOnWithAWarning) {
  desk.write("old/plan.json", nlohmann::json{{"format", 1},
                                             {"scenario_file", (desk / "s.toml").string()},
                                             {"scenario_text", desk.read("s.toml")},
                                             {"overrides", nlohmann::json::array()},
                                             {"axes", nlohmann::json::array()},
                                             {"seeds", 2}}
                                  .dump());
  desk.write("old/results/0.json",
             R"({"format": 1, "version": "0.1.0", "job": 0, "delivered_percent": 12.5})");
  const Outcome outcome = desk.run("talkaround sweep --out old");
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.err, HasSubstr("did not note its inputs"));
  EXPECT_THAT(desk.read("old/runs.csv"),
              testing::ContainsRegex("\n1,0,12.5,{20}samples\n2,1,100,"));
}

std::vector<std::string> values_of(const std::string& axis) {
  return experiment::sweep::Axis::parse(axis).values;
}

TEST(SweepRange, HoldsItsEndsAndDoesNotDrift) {
  using testing::ElementsAre;
  EXPECT_THAT(values_of("k=0:6:2"), ElementsAre("0", "2", "4", "6"));
  EXPECT_THAT(values_of("k=0:5:2"), ElementsAre("0", "2", "4"));
  EXPECT_THAT(values_of("k=-0.1:0.3:0.1"), ElementsAre("-0.1", "0", "0.1", "0.2", "0.3"));
  EXPECT_THAT(values_of("k=3:-3:3"), ElementsAre("3", "0", "-3"));
  EXPECT_THAT(values_of("k=3:-3:-3"), ElementsAre("3", "0", "-3"));
  EXPECT_THAT(values_of("k=-inf, +1 : 2 : .5,7:7:1"), ElementsAre("-inf", "1", "1.5", "2", "7"));
  EXPECT_THAT(values_of("k=4e8:5e8:1e8"), ElementsAre("400000000", "500000000"));
  EXPECT_THAT(values_of("k_hz=446.1 MHz:446.12 MHz:12.5 kHz"),
              ElementsAre("446100000", "446112500"));
  EXPECT_EQ(values_of("k=0:10:0.01").at(703), "7.03");
}

TEST(SweepRange, LeavesOtherValuesWithColonsAlone) {
  EXPECT_THAT(values_of("k=12:30,a:b:c,'0:30:2',1:2:3:4,1:2:,c:/1.wav"),
              testing::ElementsAre("12:30", "a:b:c", "'0:30:2'", "1:2:3:4", "1:2:", "c:/1.wav"));
}

TEST_F(Sweep, ARangeThatCannotBeMeantIsRefused) {
  for (const auto& [range, why] :
       {std::pair("0:30:0", "steps of 0 do not lead from 0 to 30"),
        std::pair("0:30:-2", "steps of -2 do not"), std::pair("0:2:30", "FROM:TO:STEP"),
        std::pair("0:30", "FROM:TO:STEP"), std::pair("0:1e9:1", "1000000001 values"),
        std::pair("0:1e300:1", "15 digits"), std::pair("0:1:1e-20", "15 digits")}) {
    const Outcome outcome = desk.run(sweep + "--out grid --vary link.0.margin_db=" + range);
    EXPECT_EQ(outcome.status, 2) << range;
    EXPECT_THAT(outcome.err, HasSubstr(why));
  }
}

TEST_F(Sweep, APlotSpacesNumbersTrulyAndKeepsAShareFrom0To100) {
  ASSERT_EQ(desk.run("talkaround sweep s.toml --engine bursts --seeds 3 --out grid --set "
                     "link.0.fading=rician --vary link.0.margin_db=1,10,2")
                .status,
            0);
  const auto found = [&](const std::string& figure, const std::string& path) {
    std::istringstream text(
        desk.run_script(fmt::format(R"(xmllint --xpath '{}' grid/{}.svg | tr -c '0-9.-' ' ')", path,
                                    figure))
            .out);
    return std::vector(std::istream_iterator<double>(text), {});
  };
  const std::vector<double> x_px = found("heard_percent", "//@cx");
  ASSERT_EQ(x_px.size(), 3);
  EXPECT_NEAR((x_px[2] - x_px[0]) / (x_px[1] - x_px[0]), 9, 0.05);

  const auto whole = merge(experiment::sweep::Folder(desk / "grid")).points.at(1).estimates.at(7);
  ASSERT_LT(whole->mean - whole->half_width.value(), 0);
  for (const std::string figure : {"heard_percent", "whole_percent", "granted_percent"}) {
    EXPECT_THAT(found(figure, R"(//*[@text-anchor="end"]/text())"),
                testing::AllOf(testing::SizeIs(testing::Gt(1)),
                               testing::Each(testing::AllOf(testing::Ge(0), testing::Le(100)))));
  }
}

TEST_F(Sweep, NoValueBecomesAFormula) {
  ASSERT_EQ(desk.run("talkaround sweep s.toml --seeds 1 --out grid --vary \"node.c.group==1+1,@x\" "
                     "--vary link.0.margin_db=-3")
                .status,
            0);
  EXPECT_THAT(desk.read("grid/summary.csv"),
              testing::AllOf(HasSubstr("\n'=1+1,-3,"), HasSubstr("\n'@x,-3,")));
}

TEST_F(Sweep, ABadGridOrAnotherSweepsFolderIsRefusedBeforeAnyJob) {
  const Outcome bad = desk.run("talkaround sweep s.toml --vary relay.policy=off,flod --out grid");
  EXPECT_EQ(bad.status, 2);
  EXPECT_THAT(bad.err, HasSubstr("did you mean \"flood\""));
  EXPECT_FALSE(std::filesystem::exists(desk / "grid"));
  for (const std::string options :
       {"--vary Relay.Policy=flood", "--set seed=5", "--set node.a.group=$(printf '\\374')",
        "--set \"event=[{at_s=1, node='a', do='radio-fault', fault='gap'}]\""}) {
    EXPECT_EQ(desk.run(sweep + "--prepare --out grid " + options).status, 2) << options;
  }
  desk.run(sweep + "--prepare --out grid");
  EXPECT_THAT(desk.run(sweep + "--set duration_s=3 --out grid").err,
              HasSubstr("another scenario or grid"));
}

}  // namespace
}  // namespace talkaround::test
