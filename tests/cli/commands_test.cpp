#include <fmt/core.h>
#include <gmock/gmock.h>

#include <csignal>
#include <nlohmann/json.hpp>
#include <regex>
#include <sstream>

#include "settings/key_file.hpp"
#include "tests/support/audio.hpp"
#include "tests/support/program.hpp"

namespace talkaround::test {
namespace {

using nlohmann::json;
using testing::HasSubstr;

class Command : public testing::Test {
 protected:
  json repeatable_report(const std::string& folder) const {
    json report = json::parse(desk.read(folder + "/report.json"));
    report.erase("host");
    return report;
  }

  void expect_refusal(const std::string& arguments, const std::string& cause) const {
    const Outcome outcome = desk.run("talkaround " + arguments);
    EXPECT_EQ(outcome.status, 2) << arguments;
    EXPECT_THAT(outcome.err, HasSubstr(cause));
    EXPECT_EQ(outcome.out, "");
  }

  Desk desk;
};

TEST_F(Command, TheReadmeShowsWhatTheDemoPrints) {
  const Outcome outcome = desk.run("talkaround demo");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_GT(read_wav(desk / "runs/demo-1/audio/base.wav").peak(), 3000);
  const std::string table = outcome.out.substr(0, outcome.out.find("Emulated"));
  EXPECT_THAT(table, HasSubstr("via hill"));
  // Another processor may round a margin the other way.
  const std::regex margin("[0-9.]+ dB");
  const std::string readme = desk.run("cat " + (source_folder / "README.md").string()).out;
  EXPECT_THAT(std::regex_replace(readme, margin, "dB"),
              HasSubstr(std::regex_replace(table, margin, "dB")));
}

TEST_F(Command, ASeedFixesEveryResultAlsoAcrossProcesses) {
  const std::string demo = "talkaround demo --set duration_s=3 --set channel.fading=rayleigh";
  desk.run(demo + " --seed 5 --out one");
  desk.run(demo + " --seed 5 --out two --processes");
  desk.run(demo + " --seed 6 --out other");
  EXPECT_EQ(repeatable_report("one"), repeatable_report("two"));
  EXPECT_EQ(repeatable_report("one").at("seed"), 5);
  EXPECT_TRUE(desk.read("one/events.jsonl") == desk.read("two/events.jsonl"));
  EXPECT_TRUE(desk.read("one/audio/base.wav") == desk.read("two/audio/base.wav"));
  EXPECT_NE(repeatable_report("one").at("spurts"), repeatable_report("other").at("spurts"));
}

TEST_F(Command, NodesThatShareThreadsGiveWhatAHubGives) {
  desk.write("grid.toml",
             "duration_s = 1.5\ncrowd = [{count = 16, spacing_m = 800}]\n"
             "event = [{at_s = 0.2, node = 'n1', do = 'talk', for_s = 1}]");
  ASSERT_EQ(desk.run("talkaround run grid.toml --out one").status, 0);
  ASSERT_EQ(desk.run("talkaround run grid.toml --out two --processes").status, 0);
  EXPECT_THAT(desk.read("one/events.jsonl"), HasSubstr("\"played\""));
  EXPECT_TRUE(desk.read("one/events.jsonl") == desk.read("two/events.jsonl"));
}

TEST_F(Command, AnUnmetExpectationFailsTheRunAndSaysWhere) {
  const Outcome outcome = desk.run("talkaround demo --set relay.policy=off");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, testing::ContainsRegex("demo.toml:[0-9]+: not met: .*via = \"hill\""));
}

TEST_F(Command, AResultIsReplacedOnlyWhenAsked) {
  desk.write("s.toml", "duration_s = 0.1\nnode = [{name = 'a'}]");
  ASSERT_EQ(desk.run("talkaround run s.toml --out r").status, 0);
  desk.write("r/audio/mine.wav", "mine");
  expect_refusal("run s.toml --out r", "r/report.json already exists");
  EXPECT_EQ(desk.run("talkaround run s.toml --out r --overwrite --set node.a.name=b").status, 0);
  EXPECT_EQ(desk.run("ls r/audio").out, "b.wav\nmine.wav\n");
  desk.run("talkaround run s.toml");
  EXPECT_THAT(desk.run("talkaround run s.toml").out, HasSubstr("runs/s-2"));
}

TEST_F(Command, AnInterruptedRunReportsWhatHappenedSoFar) {
  Process run = desk.start("talkaround demo --realtime --set duration_s=600 --out r");
  ASSERT_TRUE(run.prints("of 600 s"));
  run.signal(SIGINT);
  EXPECT_EQ(run.finish().status, 1);
  const double emulated_s = repeatable_report("r").at("emulated_s");
  EXPECT_NEAR(static_cast<double>(read_wav(desk / "r/audio/base.wav").pcm.size()),
              8000 * emulated_s, 2);
}

TEST_F(Command, ANodeThatCannotWriteEndsTheRunAndIsNamed) {
  for (const std::string mode : {"", " --processes"}) {
    std::filesystem::create_directories(desk / "r/audio/hill.wav");
    const Outcome outcome = desk.run("talkaround demo --out r --overwrite" + mode);
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.err, HasSubstr("node hill failed"));
  }
}

TEST_F(Command, EveryShippedScenarioAndRadioFileIsValid) {
  const Outcome outcome = desk.run("talkaround check " + source_folder.string() + "/[sh]*/*.toml");
  EXPECT_EQ(outcome.status, 0);
  EXPECT_EQ(outcome.err, "");
  EXPECT_THAT(outcome.out, HasSubstr("demo.toml: a valid scenario"));
  EXPECT_THAT(outcome.out, HasSubstr("x310.toml: a valid radio file"));
}

TEST_F(Command, RxFindsWhatTxAnnotated) {
  for (const std::string profile : {"wide", "narrow"}) {
    ASSERT_EQ(
        desk.run(fmt::format("talkaround tx --bursts 5 --out {0} --profile {0}", profile)).status,
        0);
    const json annotations = json::parse(desk.read(profile + ".sigmf-meta")).at("annotations");
    ASSERT_EQ(annotations.size(), 5);
    std::istringstream lines(desk.run("talkaround rx --json " + profile + ".sigmf-data").out);
    for (const json& annotation : annotations) {
      json burst;
      lines >> burst;
      EXPECT_EQ(burst.at("payload"), annotation.at("talkaround:payload"));
      EXPECT_EQ(burst.at("sample"), annotation.at("core:sample_start"));
      EXPECT_GT(burst.at("margin_db"), 30);
      EXPECT_NEAR(burst.at("cfo_hz"), 0, 1);
    }
  }
}

TEST_F(Command, KeygenMakesPrivateDistinctKeysAndKeepsOldOnes) {
  desk.run("talkaround keygen --out a.key");
  desk.write("b.key", desk.run("talkaround keygen").out);
  EXPECT_NE(settings::KeyFile::read(desk / "a.key").key.bytes,
            settings::KeyFile::read(desk / "b.key").key.bytes);
  EXPECT_EQ(desk.run("stat -c %a a.key").out, "600\n");
  expect_refusal("keygen --out a.key", "never overwritten");
}

TEST_F(Command, BadArgumentsGiveStatusTwoAndTheCause) {
  desk.write("x.sigmf-data", "");
  desk.write("x.sigmf-meta",
             R"({"global": {"core:datatype": "rf32_le", "core:sample_rate": 250000}})");
  expect_refusal("dmeo", "did you mean demo?");
  expect_refusal("run gone.toml", "gone.toml");
  expect_refusal("demo --seed -1", "must be a number from 0");
  expect_refusal("tx --bursts 0 --out x", "--bursts");
  expect_refusal("tx --bursts 1 --out x", "already exists");
  expect_refusal("tx --bursts 1 --out y --profile thin", "no profile \"thin\"");
  expect_refusal("rx gone", "gone.sigmf-meta");
  expect_refusal("rx x", "rf32_le");
}

TEST_F(Command, TheIncludeCheckCatchesAWrongDirection) {
  const std::string check = source_folder.string() + "/tools/check-includes .";
  desk.write("floor/a.cpp", "#include \"mac/format/messages.hpp\"\n");
  EXPECT_EQ(desk.run(check).status, 0);
  desk.write("floor/b.cpp", "#include \"mac/frame/station.hpp\"\n");
  const Outcome outcome = desk.run(check);
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("floor/ may not include mac/frame/station.hpp"));
}

TEST_F(Command, TheIncludeCheckCatchesACircleOfSubfolders) {
  const std::string check = source_folder.string() + "/tools/check-includes .";
  desk.write("flowgraphs/wire/a.cpp", "#include \"flowgraphs/control/b.hpp\"\n");
  desk.write("flowgraphs/control/b.hpp", "#include \"flowgraphs/c.hpp\"\n");
  EXPECT_EQ(desk.run(check).status, 0);
  desk.write("flowgraphs/c.hpp", "#include \"flowgraphs/wire/a.hpp\"\n");
  desk.write("experiment/run/d.cpp", "#include \"experiment/report/report.hpp\"\n");
  const Outcome outcome = desk.run(check);
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("circle: flowgraphs/ flowgraphs/control/ flowgraphs/wire/"));
  EXPECT_THAT(outcome.err, HasSubstr("experiment/run/ may not include experiment/report/"));
}

TEST_F(Command, TheSurveyExamplesOwnCommandsWriteItsPage) {
  std::filesystem::copy(source_folder / "scenarios/survey-walk.toml", desk / "survey-walk.toml");
  EXPECT_EQ(desk.run_script("sed -n 's/^#   //p' survey-walk.toml | sh -e").status, 0);
  EXPECT_THAT(desk.read("walk/survey.html"), HasSubstr("The clock of car was"));
  EXPECT_THAT(desk.read("walk/report.html"), HasSubstr(R"("chronicle")"));
}

TEST_F(Command, JunitHasACaseForEachExpectation) {
  EXPECT_EQ(desk.run("talkaround demo --set expect.1.received_percent=5 --junit ci/a.xml").status,
            1);
  const auto found = [&](const std::string& path) {
    return desk.run("xmllint --xpath '" + path + "' ci/a.xml").out;
  };
  EXPECT_EQ(
      found(
          "concat(count(//testcase), //testsuite/@tests, count(//failure), //testsuite/@failures)"),
      "3311\n");
  EXPECT_THAT(found("string(//testcase[2]/failure/@message)"),
              HasSubstr("received_percent = 5, found 100"));
}

TEST_F(Command, WhatIsBeyondALimitIsRefusedAtOnce) {
  desk.run_script(R"(
    { echo duration_s = 1; for n in $(seq 257); do echo "[[node]]"; echo "name = 'n$n'"; done; } > many.toml
    truncate -s 1G large.toml
    { printf 'duration_s = '; printf '[%.0s' $(seq 100000); } > deep.toml
    { printf 'a.%.0s' $(seq 100000); echo a = 1; } > dotted.toml
    { printf '['; printf 'a.%.0s' $(seq 100000); echo 'a]'; } > header.toml)");
  expect_refusal("check many.toml", "at most 256 nodes");
  expect_refusal("demo --set duration_s=86401", "to 86400");
  expect_refusal("check large.toml", "larger than 64 MB");
  expect_refusal("check deep.toml", "depth of 256");
  expect_refusal("check dotted.toml", "nested more than 32 deep");
  expect_refusal("check header.toml", "nested more than 32 deep");
}

}  // namespace
}  // namespace talkaround::test
