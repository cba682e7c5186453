#include <gmock/gmock.h>

#include <csignal>

#include "tests/support/live.hpp"

namespace talkaround::test {
namespace {

using testing::HasSubstr;

class GnuRadio : public Live {
 protected:
  /// Returns the command that runs it.
  std::string compile(const std::string& graph) const {
    const std::string environment =
        "env HOME=" + (desk / "").string() + " QT_QPA_PLATFORM=offscreen ";
    const Outcome outcome = desk.run(fmt::format("{} grcc -o . {}/flowgraphs/gnuradio/{}.grc",
                                                 environment, source_folder.string(), graph));
    EXPECT_EQ(outcome.status, 0) << outcome.out << outcome.err;
    return fmt::format("{} /usr/bin/python3 talkaround_{}.py", environment, graph);
  }

  bool connects_to(int port) const {
    return eventually([&] {
      return !desk.run(fmt::format("ss -Htn state established sport = {}", port)).out.empty();
    });
  }

  double margin_at_b_db(const std::string& file) const {
    desk.run("talkaround survey listen --duration-s 2 --out " + file + loopback + member("b"));
    const auto report =
        nlohmann::json::parse(desk.run("talkaround survey report --json " + file).out);
    return report.at("links").at(0).at("margin_percentiles_db").at("50");
  }
};

TEST_F(GnuRadio, TheInterfererLowersTheMarginByItsPower) {
  const std::string interferer = compile("interferer");
  start_air("--inject c=tcp://127.0.0.1:5602");
  const Process beacon = desk.start("talkaround survey beacon" + loopback + member("a"));
  ASSERT_TRUE(air->prints("a joined"));
  EXPECT_NEAR(margin_at_b_db("quiet.csv"), 20, 0.5);
  const Process noise = desk.start(interferer);
  ASSERT_TRUE(connects_to(5602));
  // 15 dB over a sensitivity that is 1.8 dB under the noise raises that noise by 13.4 dB.
  EXPECT_NEAR(margin_at_b_db("jammed.csv"), 20 - 13.4, 1);
}

TEST_F(GnuRadio, AStalledMonitorLosesCountedSamplesAndTheAirGoesOn) {
  const Process monitor = desk.start(compile("monitor"));
  start_air("--monitor b=tcp://localhost:5601");
  ASSERT_TRUE(connects_to(5601));
  monitor.signal(SIGSTOP);
  EXPECT_EQ(desk.run(node("b", "--mic none --speaker none --duration-s 6")).status, 0);
  air->signal(SIGINT);
  EXPECT_THAT(air->finish().err,
              testing::ContainsRegex("the monitor at b dropped [1-9][0-9]+ samples"));
  EXPECT_THAT(desk.run("talkaround air air.toml --monitor b=tcp://*:5601").err,
              HasSubstr("has no security"));
}

}  // namespace
}  // namespace talkaround::test
