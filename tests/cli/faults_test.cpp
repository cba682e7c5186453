#include <gmock/gmock.h>

#include <csignal>

#include "tests/support/live.hpp"

namespace talkaround::test {
namespace {

using testing::HasSubstr;

class Fault : public Live {
 protected:
  bool b_hears_more() const { return plays("b", status("b").at("frames_played").get<int>() + 10); }

  /// On a disk of 1 MB, whose files are then copied to "kept".
  Outcome run_on_small_disk(const std::string& command) const {
    desk.write("fill.sh",
               "rm -rf kept; mkdir -p small; mount -t tmpfs -o size=1m none small || exit 9\n" +
                   command + "\nstatus=$?; cp -r small kept; exit $status");
    return desk.run("unshare --mount sh fill.sh");
  }
};

TEST_F(Fault, AHeldKeyOutlastsAKilledHubAndIsHeardThroughTheNewOne) {
  const Process a = desk.start(node("a"));
  const Process b = desk.start(node("b", "--mic none --speaker none", virtual_usrp));
  ASSERT_TRUE(air->prints("joined", 2));
  ASSERT_EQ(desk.run("talkaround ctl press --node a").out, "granted\n");
  ASSERT_TRUE(b_hears_more());
  start_air();
  ASSERT_TRUE(air->prints("joined", 2));
  EXPECT_TRUE(b_hears_more());
  EXPECT_TRUE(eventually([&] { return status("a").at("contact_lost") == false; }));
  EXPECT_EQ(status("a").at("floor"), "talking");
}

TEST_F(Fault, AKilledListenersFilesStayReadable) {
  const Process a = desk.start(node("a", "--speaker none --mic file:" TALKAROUND_REAL_SPEECH));
  Process b = desk.start(
      node("b", "--mic none --speaker file:b.wav --events b.jsonl --record b", virtual_usrp));
  ASSERT_TRUE(air->prints("joined", 2));
  desk.run("talkaround ctl press --node a");
  ASSERT_TRUE(plays("b", 40));
  b.signal(SIGKILL);
  b.finish();
  EXPECT_GT(read_wav(desk / "b.wav").peak(), 1000);
  EXPECT_THAT(desk.read("b.jsonl"), HasSubstr(R"("event":"played")"));
  EXPECT_GT(nlohmann::json::parse(desk.read("b.sigmf-meta")).at("annotations").size(), 20);
  EXPECT_THAT(desk.run("talkaround rx b --key group.key").out, HasSubstr("voice sender=1"));
}

TEST_F(Fault, ARunWhoseNodeIsKilledEndsAndNamesIt) {
  desk.write("ci.xml", "an earlier pass");
  Process run = desk.start(
      "talkaround demo --processes --realtime --set duration_s=600 --junit ci.xml --out r");
  ASSERT_TRUE(run.prints("of 600 s"));
  ASSERT_TRUE(eventually(
      [&] { return desk.read("r/events.base.part").find("played") != std::string::npos; }));
  kill(std::stoi(desk.run(fmt::format("cat /proc/{0}/task/{0}/children", run.pid())).out), SIGKILL);
  const Outcome outcome = run.finish();
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("the process of node base died"));
  EXPECT_THAT(desk.read("ci.xml"), HasSubstr("the process of node base died"));
  const auto report = nlohmann::json::parse(desk.read("r/report.json"));
  EXPECT_THAT(report.at("failure").get<std::string>(), HasSubstr("base died"));
  EXPECT_GT(report.at("spurts").at(0).at("listeners").at("hill").at("frames_received"), 0);
  EXPECT_TRUE(std::filesystem::exists(desk / "r/report.html"));
}

TEST_F(Fault, AFullDiskEndsABatchCommandWithTheCauseAndLeavesItsFilesReadable) {
  const auto expect_failure = [&](const std::string& command) {
    const Outcome outcome = run_on_small_disk(command);
    EXPECT_EQ(outcome.status, 1) << command;
    EXPECT_THAT(outcome.err, testing::ContainsRegex("cannot write small/.*No space left"))
        << command;
  };
  expect_failure("talkaround demo --set duration_s=60 --out small/r");
  EXPECT_GT(read_wav(desk / "kept/r/audio/base.wav").peak(), 3000);
  EXPECT_THAT(desk.read("kept/r/events.base.part"), HasSubstr(R"("event":"played")"));
  EXPECT_FALSE(std::filesystem::exists(desk / "kept/r/report.json"));

  expect_failure("talkaround tx --bursts 1000 --out small/t");
  EXPECT_THAT(desk.run("talkaround rx kept/t").err, testing::ContainsRegex("[0-9]{2} wide bursts"));
}

}  // namespace
}  // namespace talkaround::test
