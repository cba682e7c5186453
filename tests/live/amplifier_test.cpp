#include "amplifier/amplifier.hpp"

#include <gmock/gmock.h>

#include "tests/support/live.hpp"
#include "tests/support/saleh.hpp"

namespace talkaround::test {
namespace {

class LiveAmplifier : public Live {
 protected:
  void SetUp() override {
    Live::SetUp();
    desk.write("true.csv", Saleh().csv());
  }

  Outcome calibrate(const std::string& more) const {
    return desk.run("talkaround calibrate amplifier --name a" + virtual_usrp +
                    " --set radio.args=type=virtual,amplifier=true.csv," + more);
  }
};

TEST_F(LiveAmplifier, ItsMeasuredTableLinearisesTheTrueOne) {
  const Outcome measured = calibrate("loop_db=10 --out measured.csv");
  ASSERT_EQ(measured.status, 0) << measured.err;
  const auto table = amplifier::Amplifier::read(desk / "measured.csv");
  EXPECT_NEAR(table.points().back().input_dbfs, -6, 1.1);
  const std::complex<double> faint = table.output_for(0.02) / std::complex<double>(Saleh()(0.02f));
  for (const float drive : {0.1f, 0.25f, 0.4f}) {
    EXPECT_LT(std::abs(table.output_for(drive) / faint - std::complex<double>(Saleh()(drive))),
              0.01);
  }
  desk.run(
      "talkaround tx --profile narrow --bursts 20 --out x --amplifier measured.csv --back-off-db 4 "
      "--linearise");
  const Outcome tested = desk.run("talkaround measure x --amplifier true.csv --json");
  EXPECT_LT(nlohmann::json::parse(tested.out).at("adjacent_dbc"), -60);
}

TEST_F(LiveAmplifier, ABadLoopIsNamedAndWritesNoTable) {
  for (const auto& [loop, why] : {std::pair("loop_db=200", "too little came back"),
                                  std::pair("loop_db=-20", "add attenuation")}) {
    const Outcome outcome = calibrate(std::string(loop) + " --out measured.csv");
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.err, testing::HasSubstr(why));
    EXPECT_FALSE(std::filesystem::exists(desk / "measured.csv"));
  }
}

TEST_F(LiveAmplifier, ANodeLinearisesWhatItSends) {
  desk.write("site.toml", "profile = 'narrow'\n[amplifier]\nfile = 'true.csv'\nback_off_db = 4");
  desk.write("air.toml", R"(duration_s = 200
    profile = "narrow"
    node = [{name = "a"}, {name = "b"}]
    link = [{from = "a", to = "b", margin_db = 70}])");
  start_air();
  const auto next_channel_dbc = [&](const std::string& linearise) {
    const Process beacon = desk.start(fmt::format(
        "talkaround survey beacon --out {0}-survey.csv --hw site.toml --set "
        "amplifier.linearise={0} --set radio.args=type=virtual,amplifier=true.csv{1}{2}",
        linearise, virtual_usrp, member("a")));
    EXPECT_TRUE(air->prints("a joined", linearise == "true" ? 2 : 1));
    desk.run(node("b", "--mic none --speaker none --set profile=narrow --duration-s 1 --record " +
                           linearise));
    return nlohmann::json::parse(desk.run("talkaround measure --json " + linearise).out)
        .at("adjacent_dbc")
        .get<double>();
  };
  EXPECT_GT(next_channel_dbc("false"), -40);
  EXPECT_LT(next_channel_dbc("true"), -58);
}

}  // namespace
}  // namespace talkaround::test
