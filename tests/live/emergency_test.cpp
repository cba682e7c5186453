#include <fcntl.h>
#include <gmock/gmock.h>
#include <sys/stat.h>

#include <csignal>

#include "core/descriptor.hpp"
#include "tests/support/live.hpp"

namespace talkaround::test {
namespace {

using testing::HasSubstr;

TEST_F(Live, AnAlertCrossesARelayAndOutlivesACrashAtBothEnds) {
  const std::string placed = node("a", "--mic none --speaker none --position 48.85837,2.29448");
  std::optional<Process> a(std::in_place, placed, desk / "");
  const Process b = desk.start(node("b"));
  std::optional<Process> c(std::in_place, node("c"), desk / "");
  ASSERT_TRUE(air->prints("joined", 3));
  EXPECT_EQ(desk.run("talkaround ctl alert --node a").out, "raised\n");
  ASSERT_TRUE(c->prints("ALERT from #1 at 48.85837, 2.29448"));
  ASSERT_TRUE(a->prints("(acknowledged)"));
  for (const auto& [process, name, command] :
       {std::tuple(&a, "a", placed), std::tuple(&c, "c", node("c"))}) {
    ASSERT_EQ(status(name).at("alerts").size(), 1);
    (*process)->signal(SIGKILL);
    (*process)->finish();
    process->emplace(command, desk / "");
    ASSERT_TRUE((*process)->prints("ALERT from #1 at 48.85837"));
  }
  EXPECT_EQ(status("c").at("alerts")[0].at("position_deg")[1], 2.29448);
  EXPECT_TRUE(status("c").at("alerts")[0].at("position_age_s").is_null());
  EXPECT_EQ(desk.run("talkaround ctl alert-off --of 1 --node b").out, "cleared\n");
  EXPECT_EQ(desk.run("talkaround ctl alert-off --node a").out, "cancelled\n");
  EXPECT_TRUE(eventually([&] { return status("c").at("alerts").empty(); }));
}

TEST_F(Live, AnEmergencyPressInterruptsAndAQueuedOneLearnsItsPlace) {
  const std::string queued = "--mic none --speaker none --set floor.queue=true";
  const Process a = desk.start(node("a", queued + " --set node.priority=3"));
  const Process b = desk.start(node("b", queued));
  ASSERT_TRUE(air->prints("joined", 2));
  desk.run("talkaround ctl press --node a");
  ASSERT_TRUE(plays("b", 5));
  EXPECT_EQ(status("a").at("microphone_open"), true);
  EXPECT_THAT(desk.run("talkaround ctl press --priority 2 --node b").err,
              HasSubstr("above the node's own"));
  EXPECT_EQ(desk.run("talkaround ctl press --node b").out, "queued\n");
  EXPECT_TRUE(eventually([&] { return status("b").at("queue_position") == 1; }));
  EXPECT_EQ(desk.run("talkaround ctl press --emergency --node b").out, "granted\n");
  EXPECT_TRUE(eventually([&] { return status("a").at("emergency") == true; }));
  EXPECT_EQ(status("a").at("microphone_open"), false);
}

TEST_F(Live, TheKeyboardDeclaresAnEmergencyAndRaisesAnAlert) {
  const Process b = desk.start(node("b"));
  ASSERT_EQ(mkfifo((desk / "keys").c_str(), 0600), 0);
  const Descriptor keys(open((desk / "keys").c_str(), O_RDWR));
  const Process a = desk.start("script -qefc '" + node("a") + "' /dev/null < keys");
  ASSERT_TRUE(a.prints("Space starts") && air->prints("joined", 2));
  ASSERT_EQ(write(keys.number(), "EA", 2), 2);
  EXPECT_TRUE(a.prints("talking, EMERGENCY"));
  EXPECT_TRUE(b.prints("ALERT from #1, position unknown"));
  ASSERT_EQ(write(keys.number(), "AE", 2), 2);
  EXPECT_TRUE(b.prints("ALERT from #1 is cancelled"));
  EXPECT_TRUE(eventually([&] { return status("a").at("last_press") == "release"; }));
}

}  // namespace
}  // namespace talkaround::test
