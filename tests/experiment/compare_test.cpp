#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "experiment/compare/comparison.hpp"
#include "experiment/compare/paired_series.hpp"
#include "tests/support/program.hpp"
#include "tests/support/story.hpp"

namespace talkaround::test {
namespace {

using experiment::compare::PairedSeries;
using testing::HasSubstr;
using Series = std::vector<std::optional<double>>;

// Student's own example, the extra sleep from two drugs: 1.58 hours, from 0.70 to 2.46.
TEST(PairedSeries, GivesThePublishedInterval) {
  const PairedSeries sleep(
      Series{0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0, std::nullopt},
      Series{1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4, 99, 99});
  EXPECT_EQ(sleep.pairs(), 10);
  EXPECT_DOUBLE_EQ(sleep.difference(), 1.58);
  EXPECT_NEAR(sleep.half_width(0.05).value(), 0.8799, 1e-4);
}

TEST(PairedSeries, CountsThePairsThatAnUnclearCaseLacks) {
  // A mean of 1 and a deviation of 2. For 17 pairs the half width is 1.03, and for 18 it is 0.99.
  EXPECT_EQ(PairedSeries(Series{0, 0, 0}, Series{-1, 1, 3}).more_pairs_needed(0.05), 15);
  EXPECT_FALSE(PairedSeries(Series{0, 0}, Series{-1, 1}).more_pairs_needed(0.05));
  const PairedSeries twice(Series{1, 1}, Series{2, 2});
  EXPECT_FALSE(twice.half_width(0.05));
  EXPECT_EQ(twice.more_pairs_needed(0.05), 1);
}

class Compare : public testing::Test {
 protected:
  Compare() {
    desk.write("s.toml", R"(duration_s = 4
      engine = "bursts"
      channel.fading = "rayleigh"
      node = [{name = "a"}, {name = "b"}]
      link = [{between = ["a", "b"], margin_db = 8}]
      event = [{at_s = 0.1, node = "a", do = "talk", for_s = 3.5}])");
  }

  void sweep(const std::string& options) const {
    ASSERT_EQ(desk.run("talkaround sweep s.toml " + options).status, 0);
  }

  nlohmann::json figure_in(const std::string& arguments, const std::string& name) const {
    const auto json = nlohmann::json::parse(desk.run("talkaround compare --json " + arguments).out);
    for (const nlohmann::json& each : json.at("figures")) {
      if (each.at("figure") == name) {
        return each;
      }
    }
    return {};
  }

  /// As the first release wrote one.
  void write_sweep(const std::string& name, int seeds,
                   const std::function<nlohmann::json()>& figures) const {
    desk.write(name + "/plan.json", nlohmann::json{{"format", 1},
                                                   {"scenario_file", "/gone/s.toml"},
                                                   {"scenario_text", desk.read("s.toml")},
                                                   {"overrides", nlohmann::json::array()},
                                                   {"axes", nlohmann::json::array()},
                                                   {"seeds", seeds}}
                                        .dump());
    for (int job = 0; job < seeds; ++job) {
      nlohmann::json result = figures();
      result["job"] = job;
      desk.write(fmt::format("{}/results/{}.json", name, job), result.dump());
    }
  }

  Desk desk;
};

TEST_F(Compare, FindsOneDecibelAndKnowsWhichWayIsWorse) {
  sweep("--seeds 30 --out old");
  sweep("--seeds 30 --out new --set link.0.margin_db=7");
  const Outcome outcome = desk.run("talkaround compare old new --junit j/c.xml --markdown c.md");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.out, HasSubstr("link.0.margin_db from 8 to 7"));
  EXPECT_THAT(desk.read("c.md"), HasSubstr("| heard_percent | WORSE | -"));
  EXPECT_EQ(desk.run("xmllint --xpath 'count(//*[@name=\"heard_percent\"]/failure)' j/c.xml").out,
            "1\n");

  const nlohmann::json heard = figure_in("old new", "heard_percent");
  const auto mean_of = [&](const std::string& folder) {
    return nlohmann::json::parse(desk.run("talkaround sweep --json --merge --out " + folder).out)
        .at("points")
        .at(0)
        .at("heard_percent")
        .get<double>();
  };
  EXPECT_NEAR(heard.at("difference"), mean_of("new") - mean_of("old"), 1e-5);
  EXPECT_LT(heard.at("low"), heard.at("difference"));
  EXPECT_LT(heard.at("high"), 0);
  EXPECT_EQ(figure_in("new old", "heard_percent").at("verdict"), "better");
  EXPECT_EQ(figure_in("old new --allow heard_percent=5", "heard_percent").at("fails"), false);
  EXPECT_EQ(figure_in("old new --allow heard_percent=0.5", "heard_percent").at("fails"), true);
  EXPECT_EQ(desk.run("talkaround compare old old").status, 0);
}

TEST_F(Compare, ALongerDelayIsWorseUnlessItIsAllowed) {
  write_sweep("old", 3, [] { return nlohmann::json{{"access_ms", 30}}; });
  write_sweep("new", 5, [] { return nlohmann::json{{"access_ms", 50}, {"heard_percent", 1}}; });
  const Outcome outcome = desk.run("talkaround compare old new");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.out, testing::AllOf(HasSubstr("3 and 5 seeds"),
                                          HasSubstr("only new has them: heard_percent")));
  EXPECT_EQ(desk.run("talkaround compare old new --allow access_ms=20").status, 0);
  EXPECT_EQ(desk.run("talkaround compare new old").status, 0);
  for (const std::string allowance :
       {"acess_ms=2", "access_ms", "access_ms=-1", "access_ms=nan", "access_ms=2ms"}) {
    const Outcome refused = desk.run("talkaround compare old new --allow " + allowance);
    EXPECT_EQ(refused.status, 2);
    EXPECT_THAT(refused.err, HasSubstr("--allow " + allowance));
  }
}

// Taken one by one, twenty figures would fail 40% of these pairs.
TEST_F(Compare, ManyFiguresOfChanceAloneSeldomFail) {
  Random random(1);
  const auto noise = [&] {
    nlohmann::json figures;
    for (const experiment::Metric& metric : experiment::metrics) {
      figures[metric.name] = random.uniform(0, 1);
    }
    return figures;
  };
  int failed = 0;
  for (int pair = 0; pair < 200; ++pair) {
    write_sweep("old", 4, noise);
    write_sweep("new", 4, noise);
    failed += static_cast<int>(
        experiment::compare::compare_results(desk / "old", desk / "new", {}).fails());
  }
  EXPECT_LE(failed, 10);
}

TEST_F(Compare, RefusesWhatCannotBeComparedAndLeavesNoEarlierPass) {
  sweep("--seeds 2 --out old");
  sweep("--seeds 2 --out varied --vary relay.policy=off,flood");
  sweep("--seeds 2 --out longer --set duration_s=5");
  sweep("--seeds 2 --out sampled --engine samples");
  sweep("--seeds 2 --out larger --set \"node=[{name='a'}, {name='b'}, {name='c'}]\"");
  sweep("--seeds 2 --out unfinished --prepare");
  desk.run("talkaround run s.toml --out run");
  desk.write("empty/notes", "");
  for (const auto& [other, why] :
       {std::pair("varied", "axes: none against relay.policy=off,flood"),
        std::pair("longer", "duration_s: 4 against 5"),
        std::pair("sampled", "engine: bursts against samples"),
        std::pair("larger", "number of nodes: 2 against 3"),
        std::pair("unfinished", "lacks the result of job 0"),
        std::pair("run", "old is a sweep and run is a run"),
        std::pair("empty", "neither a sweep nor a run"),
        std::pair("s.toml", "is no report of a run"), std::pair("absent", "absent")}) {
    desk.write("c.xml", "<testsuites/>");
    const Outcome outcome = desk.run(fmt::format("talkaround compare old {} --junit c.xml", other));
    EXPECT_EQ(outcome.status, 2) << other;
    EXPECT_THAT(outcome.err, HasSubstr(why));
    EXPECT_THAT(desk.read("c.xml"), HasSubstr("<failure"));
  }
  const std::string report = desk.read("run/report.json");
  EXPECT_EQ(desk.run("talkaround compare run run --page run/report.json").status, 2);
  EXPECT_EQ(desk.read("run/report.json"), report);
}

TEST_F(Compare, TwoRunsArePairedPressByPress) {
  std::string presses;
  for (int press = 0; press < 20; ++press) {
    presses += fmt::format("{{at_s={},node='a',do='talk',for_s={}}},", 4 * press, 1 + press % 3);
  }
  const std::string run =
      "talkaround run s.toml --set duration_s=80 --set \"event=[" + presses + "]\" --json ";
  const auto heard_in = [&](const std::string& options) {
    return nlohmann::json::parse(desk.run(run + options).out)
        .at("summary")
        .at("heard_percent")
        .get<double>();
  };
  const double difference = heard_in("--out new --set link.0.margin_db=4") - heard_in("--out old");
  const nlohmann::json heard = figure_in("old new/report.json", "heard_percent");
  EXPECT_NEAR(heard.at("difference"), difference, 0.002);
  EXPECT_EQ(heard.at("verdict"), "worse");
  EXPECT_EQ(heard.at("pairs"), 20);
  EXPECT_TRUE(figure_in("old new", "airtime_percent").at("low").is_null());

  desk.run(run + "--out other --set event.3.node=b");
  EXPECT_THAT(desk.run("talkaround compare old other").err,
              HasSubstr("sender of spurt 4: a against b"));
}

}  // namespace
}  // namespace talkaround::test
