#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "core/error.hpp"
#include "tests/support/program.hpp"
#include "tests/support/story.hpp"

namespace talkaround::test {
namespace {

using testing::HasSubstr;

class OwnWaveform : public testing::Test {
 protected:
  OwnWaveform() {
    desk.write(
        "s.toml",
        chain + "duration_s = 3\nevent = [{at_s = 0.3, node = 'a', do = 'talk', for_s = 2}]");
  }

  nlohmann::json json_from(const std::string& command) const {
    const Outcome outcome = desk.run(command + " --json");
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return nlohmann::json::parse(outcome.out);
  }

  Desk desk;
};

TEST_F(OwnWaveform, IsMeasuredOnceForEachEditAndItsFilesOpenWithoutIt) {
  desk.write("mine.toml", "voice.coded_bits = 370");
  EXPECT_EQ(desk.run("talkaround check mine.toml").err, "");
  EXPECT_THAT(desk.run("talkaround profile mine.toml --json").err,
              HasSubstr("Measuring the profile mine, once: the sensitivity"));
  EXPECT_EQ(desk.run("talkaround profile mine.toml --json --set profile.frame.relay_slots=1").err,
            "");
  const double sensitivity_dbm = json_from("talkaround profile mine.toml").at("sensitivity_dbm");
  const nlohmann::json curve =
      json_from("talkaround curve --profile mine.toml --errors 30 --out c").at(0);
  EXPECT_NEAR(curve.at("sensitivity_dbm"), sensitivity_dbm, 0.3);
  EXPECT_LT(curve.at("limit_ebn0_db"), curve.at("ebn0_db"));
  EXPECT_EQ(desk.run("xmllint --xpath 'count(//*[@r])' c/curve.svg").out,
            fmt::format("{}\n", curve.at("points").size()));

  const nlohmann::json report =
      json_from("talkaround run s.toml --set profile=mine.toml --record b --out o");
  EXPECT_THAT(report.at("settings").at("profile").get<std::string>(),
              HasSubstr("voice.coded_bits=370"));
  desk.run_script("sed -i s/sensitivity,/sensitivity,1/ cache/talkaround/*");
  EXPECT_EQ(json_from("talkaround profile mine.toml").at("sensitivity_dbm"), sensitivity_dbm);
  desk.write("mine.toml", "voice.coded_bits = 450");
  EXPECT_LT(json_from("talkaround profile mine.toml").at("sensitivity_dbm"), sensitivity_dbm - 1);

  desk.run("rm -r mine.toml cache");
  const Outcome heard = desk.run("talkaround rx o/recordings/b.sigmf-meta");
  EXPECT_THAT(heard.err, testing::AllOf(testing::ContainsRegex("[0-9]{2,} mine bursts"),
                                        testing::Not(HasSubstr("Measuring"))));
}

TEST_F(OwnWaveform, APlugInCarriesARelayedCallAndIsNeverLoadedFromAStoredProfile) {
  std::filesystem::copy(source_folder / "api/example/dqpsk.toml", desk / "");
  std::filesystem::copy(TALKAROUND_PLUGINS "/waveform_plugin.so", desk / "");
  const nlohmann::json far =
      json_from("talkaround run s.toml --set profile=dqpsk.toml --record b --out o")
          .at("spurts")
          .at(0)
          .at("listeners")
          .at("c");
  EXPECT_EQ(far.at("heard_percent"), 100);
  EXPECT_EQ(far.at("via"), "b");
  EXPECT_NEAR(far.at("relay_value_db"), 15, 1);

  const Outcome refused = desk.run("talkaround rx o/recordings/b.sigmf-meta");
  EXPECT_EQ(refused.status, 2);
  EXPECT_THAT(refused.err, HasSubstr("a stored profile loads no code"));
  EXPECT_THAT(desk.run("talkaround rx o/recordings/b.sigmf-meta --profile dqpsk.toml").err,
              testing::ContainsRegex("[0-9]{2,} dqpsk bursts"));
  EXPECT_THAT(
      desk.run("talkaround run s.toml --set profile=dqpsk.toml --set profile.voice.symbols=300")
          .err,
      HasSubstr(
          "the waveform waveform_plugin.so: that burst needs reach_symbols = 4 and symbols = 321"));
}

TEST_F(OwnWaveform, BothEnginesAgreeOnAUsersTaps) {
  desk.write("s.toml", R"(duration_s = 21
    channel = {fading = "rayleigh", speed_kmh = 30, taps = [{delay_us = 0}, {delay_us = 14, gain_db = -3}]}
    node = [{name = "a"}, {name = "b"}]
    link = [{between = ["a", "b"], margin_db = 5}]
    event = [{at_s = 0.3, node = "a", do = "talk", for_s = 20}])");
  const auto heard = [&](const std::string& options) {
    return json_from("talkaround run s.toml --set write_audio=false " + options)
        .at("summary")
        .at("heard_percent")
        .get<double>();
  };
  EXPECT_NEAR(heard("--engine bursts"), heard("--engine samples"), 5);
  // An equal echo that holds still, one symbol late, puts a null in the band.
  const std::string still =
      "--set channel.fading=none --set link.0.margin_db=1 --set channel.taps.1.delay_us=8 --set "
      "channel.taps.1.gain_db=0";
  EXPECT_LT(heard(still), 80);
  EXPECT_LT(heard(still + " --engine bursts"), 80);
  EXPECT_THAT(desk.run("talkaround run s.toml --set channel.fading=typical-urban").err,
              HasSubstr("has taps of its own"));
}

TEST_F(OwnWaveform, ACurveInFadingFollowsTheOutageBound) {
  const nlohmann::json curve =
      json_from("talkaround curve --profile wide --set channel.fading=rayleigh --errors 40 --out c")
          .at(0);
  // With Rayleigh fading, 1% of bursts are 20 dB down. Half are lost 1.2 dB under sensitivity.
  EXPECT_NEAR(curve.at("ebn0_db"), 2.35 - 1.2 + 20, 1.5);
  EXPECT_EQ(desk.run("talkaround curve --profile wide --set chanel.fading=rayleigh --out d").status,
            2);
}

}  // namespace
}  // namespace talkaround::test
