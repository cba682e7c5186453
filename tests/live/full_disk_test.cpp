#include <gmock/gmock.h>
#include <sched.h>
#include <sys/mount.h>

#include <csignal>
#include <sstream>

#include "tests/support/live.hpp"

namespace talkaround::test {
namespace {

using testing::HasSubstr;

/// The folder "small" is a disk of its own.
class FullDisk : public Live {
 protected:
  void SetUp() override {
    Live::SetUp();
    std::filesystem::create_directory(desk / "small");
    ASSERT_EQ(unshare(CLONE_NEWNS), 0);
    ASSERT_EQ(mount("none", "/", nullptr, MS_REC | MS_PRIVATE, nullptr), 0);
    ASSERT_EQ(mount("none", (desk / "small").c_str(), "tmpfs", 0, "size=96m"), 0);
  }
  void TearDown() override { umount2((desk / "small").c_str(), MNT_DETACH); }

  void fill() const { ASSERT_NE(desk.run("cat /dev/zero > small/ballast").status, 0); }
  void make_room() const { std::filesystem::remove(desk / "small/ballast"); }

  Process start_with_small_state(const std::string& name) const {
    return desk.start(node(name, "--mic none --speaker none --set node.state_folder=small"));
  }

  std::string warnings_of(const std::string& name) const {
    return status(name).at("warnings").dump();
  }

  /// Fails unless every line is JSON.
  int count_events(const std::string& file, const std::string& kind) const {
    int count = 0;
    std::istringstream lines(desk.read(file));
    for (std::string line; std::getline(lines, line);) {
      count += static_cast<int>(nlohmann::json::parse(line).at("event") == kind);
    }
    return count;
  }
};

TEST_F(FullDisk, AnAlertAndATextArriveAndTheAlertIsSavedOnceThereIsRoom) {
  const Process a = start_with_small_state("a");
  const Process b = start_with_small_state("b");
  ASSERT_TRUE(air->prints("joined", 2));
  fill();
  ASSERT_EQ(desk.run("talkaround ctl text hello --to 2 --node a").out, "delivered\n");
  ASSERT_EQ(desk.run("talkaround ctl alert --node a").out, "raised\n");
  ASSERT_TRUE(b.prints("ALERT from #1"));
  ASSERT_TRUE(b.prints("going on without the file of alerts"));
  EXPECT_THAT(warnings_of("a"), HasSubstr("No space left"));
  // What b has heard is saved all the same, so that the text cannot be replayed to it.
  EXPECT_TRUE(eventually([&] { return desk.run("grep used_until small/*-2.toml").status == 0; }));
  // Its opening cannot be saved, which does not keep the microphone from being closed.
  EXPECT_EQ(desk.run("talkaround ctl permanent-on --node a").out, "on\n");
  EXPECT_EQ(desk.run("talkaround ctl permanent-off --node a").out, "off\n");
  make_room();
  EXPECT_TRUE(a.prints("the file of alerts works again"));
  EXPECT_EQ(desk.run("grep 'own = true' small/*-1.alerts.toml").status, 0);
  EXPECT_EQ(warnings_of("a"), "[]");
}

TEST_F(FullDisk, AMicrophoneIsClosedForGoodAndTheNodeCanStartAgainAndTalk) {
  const Process b = desk.start(node("b"));
  Process a = start_with_small_state("a");
  ASSERT_TRUE(air->prints("joined", 2));
  ASSERT_EQ(desk.run("talkaround ctl permanent-on --node a").out, "on\n");
  fill();
  ASSERT_EQ(desk.run("talkaround ctl permanent-off --node a").out, "off\n");
  a.signal(SIGTERM);
  EXPECT_EQ(a.finish().status, 0);

  const Process again = start_with_small_state("a");
  ASSERT_TRUE(air->prints("joined", 3));
  EXPECT_EQ(status("a").at("permanent"), false);
  const int played = status("b").at("frames_played");
  EXPECT_EQ(desk.run("talkaround ctl press --node a").out, "granted\n");
  EXPECT_TRUE(plays("b", played + 10));
}

TEST_F(FullDisk, ANodeWithNoStateAtAllStillTalks) {
  fill();
  const Process b = desk.start(node("b"));
  const Process a = start_with_small_state("a");
  ASSERT_TRUE(air->prints("joined", 2));
  EXPECT_THAT(warnings_of("a"), HasSubstr("No space left"));
  EXPECT_EQ(desk.run("talkaround ctl text back --to 2 --node a").out, "delivered\n");
}

TEST_F(FullDisk, ACallGoesOnAndSoDoesEveryFileOnceThereIsRoom) {
  const Process a =
      desk.start(node("a", "--mic none --speaker none --set node.permanent.at_start=true"));
  Process b = desk.start(
      node("b", "--mic none --speaker file:small/b.wav --events small/b.jsonl --record small/b"));
  ASSERT_TRUE(air->prints("joined", 2));
  ASSERT_TRUE(plays("b", 10));
  fill();
  const std::array<std::string, 3> files{"small/b.wav", "small/b.jsonl", "small/b.sigmf-data"};
  for (const std::string& file : files) {
    ASSERT_TRUE(b.prints("going on without " + file));
    EXPECT_THAT(warnings_of("b"), HasSubstr(file));
  }
  EXPECT_TRUE(plays("b", status("b").at("frames_played").get<int>() + 20));
  make_room();
  for (const std::string& file : files) {
    ASSERT_TRUE(b.prints(file + " works again"));
  }
  const int played = status("b").at("frames_played");
  b.signal(SIGTERM);
  b.finish();
  EXPECT_EQ(count_events("small/b.jsonl", "start"), 1);
  EXPECT_GE(count_events("small/b.jsonl", "played"), played);
  EXPECT_GT(read_wav(desk / "small/b-2.wav").pcm.size(), 0);
  for (const std::string name : {"b", "b-2"}) {
    EXPECT_THAT(desk.run("talkaround rx small/" + name).err,
                testing::ContainsRegex("[1-9][0-9]* wide bursts"));
  }
}

TEST_F(FullDisk, ANodeAndASurveyStartWithoutRoomForTheirFiles) {
  fill();
  Process a = desk.start(node("a",
                              "--role control --mic none --speaker file:small/a.wav --events "
                              "small/a.jsonl --record small/a --floor-pcap small/a.pcap"));
  Process c = desk.start("talkaround survey listen --out small/c.csv" + loopback + member("c"));
  ASSERT_TRUE(a.prints("No space left", 4));
  ASSERT_TRUE(c.prints("No space left"));
  make_room();
  ASSERT_TRUE(a.prints(" works again\n", 4));
  ASSERT_TRUE(c.prints("c.csv works again"));
  for (Process* each : {&a, &c}) {
    each->signal(SIGTERM);
    EXPECT_EQ(each->finish().status, 0);
  }
  EXPECT_EQ(count_events("small/a.jsonl", "start"), 1);
  EXPECT_THAT(desk.read("small/a.pcap"), testing::StartsWith("\xa1\xb2\xc3\xd4"));
  EXPECT_THAT(desk.read("small/c.csv"), testing::StartsWith("time_unix_s,"));
}

TEST_F(FullDisk, AServiceSavesItsAlertsOnceThereIsRoom) {
  desk.write("site.toml",
             "web.state_folder = 'small'\n"
             "user = [{name = 'ann', password = 'secret', groups = ['group']}]");
  const Process service = desk.start("talkaround serve site.toml --listen 8080");
  ASSERT_TRUE(service.prints("The page is at"));
  fill();
  ask_as_ann(R"(/events -d '{"type": "alert", "group": "group"}')");
  ASSERT_TRUE(service.prints("No space left"));
  make_room();
  EXPECT_TRUE(eventually([&] { return desk.run("grep ann small/*.alerts.toml").status == 0; }));
}

TEST_F(Live, ALogWhoseLastLineWasTornGoesOnInANewLine) {
  const std::string torn = R"({"t_s":1.5,"node":"1","ev)";
  desk.write("a.jsonl", torn);
  desk.run(node("a", "--mic none --speaker none --duration-s 0.1 --events a.jsonl"));
  EXPECT_THAT(desk.read("a.jsonl"), testing::StartsWith(torn + "\n{\"t_s\":0.0,"));
}

}  // namespace
}  // namespace talkaround::test
