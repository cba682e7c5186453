#include <gmock/gmock.h>

#include "tests/support/audio.hpp"
#include "tests/support/program.hpp"

namespace talkaround::test {
namespace {

using testing::HasSubstr;

class AsBursts : public testing::Test {
 protected:
  AsBursts() { std::filesystem::copy(source_folder / "scenarios", desk / "."); }

  Desk desk;
};

TEST_F(AsBursts, EveryOutputNamesItsEngine) {
  EXPECT_THAT(desk.run("talkaround demo --engine bursts --audio --out r --junit r.xml").out,
              HasSubstr("by the bursts engine"));
  desk.run("talkaround run survey-walk.toml --engine bursts --set duration_s=3 --out walk");
  EXPECT_THAT(desk.run("talkaround sweep demo.toml --engine bursts --seeds 2 --vary "
                       "encrypt=true,false --out s")
                  .out,
              HasSubstr("by the bursts engine"));
  for (const std::string file : {"r/air.pcapng", "r/audio/base.wav", "s/heard_percent.svg"}) {
    EXPECT_THAT(desk.read(file), HasSubstr("bursts engine")) << file;
  }
  for (const std::string file :
       {"r/report.json", "r/report.html", "r/events.jsonl", "s/results/0.json"}) {
    EXPECT_THAT(desk.read(file), testing::ContainsRegex(R"("engine": ?"bursts")")) << file;
  }
  for (const std::string file : {"s/runs.csv", "s/summary.csv"}) {
    EXPECT_THAT(desk.read(file), HasSubstr(",bursts\n")) << file;
  }
  EXPECT_THAT(desk.read("walk/survey-car.csv"), HasSubstr(",bursts,car,mast\n"));
  EXPECT_THAT(desk.read("r.xml"), HasSubstr(R"(name="engine" value="bursts")"));
}

TEST_F(AsBursts, SpeechIsWrittenOnlyWhenAskedForAndChangesNoFigure) {
  const auto table_of = [&](const std::string& options) {
    const std::string out = desk.run("talkaround demo --engine bursts " + options).out;
    return out.substr(0, out.find("Emulated"));
  };
  const std::string table = table_of("--out silent");
  EXPECT_THAT(table, HasSubstr("via hill"));
  EXPECT_EQ(table_of("--audio --out spoken"), table);
  EXPECT_FALSE(std::filesystem::exists(desk / "silent/audio"));
  EXPECT_THAT(desk.run("sox spoken/audio/base.wav -n stat").err,
              testing::ContainsRegex("Maximum amplitude: +0\\.[1-9]"));
}

TEST_F(AsBursts, WhatNeedsSamplesIsRefusedByName) {
  for (const auto& [arguments, what] : std::vector<std::pair<std::string, std::string>>{
           {"demo --record base", "--record"},
           {"demo --radio virtual-usrp", "--radio virtual-usrp"},
           {"demo --processes", "--processes"},
           {"run dispatch.toml --serve 127.0.0.1:0", "--serve"},
           {"air demo.toml", "the air hub"},
           {"demo --set front_end.adc_bits=8", "a front-end fault"},
           {"demo --set node.hill.front_end.clip_dbfs=-9", "a front-end fault"},
           {R"(demo --set "interferer=[{kind='recording', file='x', over_noise_db=3}]")",
            "a recording"},
           {R"(demo --set "event=[{at_s=1, node='hill', do='radio-fault', fault='gap'}]")",
            "a fault of the virtual USRP"}}) {
    const Outcome outcome = desk.run("talkaround " + arguments + " --set engine=bursts");
    EXPECT_EQ(outcome.status, 2) << arguments;
    EXPECT_THAT(outcome.err, HasSubstr(what + " needs samples, and the bursts engine has none"));
  }
  EXPECT_FALSE(std::filesystem::exists(desk / "runs"));
}

TEST_F(AsBursts, RandomNetworksShowNoProtocolFault) {
  const Outcome outcome = desk.run(
      "talkaround sweep random-networks.toml --seeds 40 --out s --vary floor.queue=false,true "
      "--vary relay.policy=off,flood,fewest-hops,most-served,cooperative");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  // The upsets must have been felt: many runs lose speech, and many turn a press down.
  EXPECT_GT(std::stoi(desk.run_script("awk -F, '$9 < 100 && $11 < 100' s/runs.csv | wc -l").out),
            100);
  EXPECT_EQ(desk.read("s/faults.csv"), "floor.queue,relay.policy,seed,job,kind,at_s,why,engine\n");
}

}  // namespace
}  // namespace talkaround::test
