#include <gmock/gmock.h>
#include <csignal>
#include <list>

#include "core/files.hpp"
#include "tests/support/live.hpp"

namespace talkaround::test {
namespace {

using testing::HasSubstr;

const std::string plugin_folder = TALKAROUND_PLUGINS;
const std::string eager = plugin_folder + "/relay_plugin.so";
const std::string polite = plugin_folder + "/floor_plugin.so";
const std::string contrary = plugin_folder + "/contrary_plugin.so";

const std::string one_call = chain + R"(
  duration_s = 2.5
  event = [{at_s = 0.1, node = "a", do = "talk", for_s = 2}]
)";

TEST(RelayPlugin, ChoosesWhomToAsk) {
  const std::string two_ways = read_text_file(source_folder / "tests/install/two-ways.toml");
  EXPECT_EQ(Story(two_ways).heard(0, "c").via, std::nullopt);
  EXPECT_EQ(Story(two_ways, {"relay.policy=" + eager}).heard(0, "c").via, "b");
}

TEST(RelayPlugin, ForwardsAsCopiesOrRefusesTo) {
  const Story story(one_call, {"relay.policy=" + eager});
  EXPECT_EQ(story.spurt(0).heard_percent(story.heard(0, "c")), 100);
  EXPECT_EQ(std::ranges::count_if(story.events("b", "sent"),
                                  [](const nlohmann::json& each) {
                                    return each.at("message") == "voice" && each.contains("step");
                                  }),
            story.spurt(0).frames_said);
  const Story refused(one_call, {"relay.policy=" + contrary});
  EXPECT_FALSE(refused.events("b", "relaying").empty());
  EXPECT_EQ(refused.spurt(0).frames_relayed, 0);
}

TEST(FloorPlugin, DecidesWhoTalksByMessagesThatCrossRelays) {
  const Story story(chain + R"(
    duration_s = 5
    event = [{at_s = 0.1, node = "a", do = "talk", for_s = 2}, {at_s = 0.1, node = "c", do = "talk", for_s = 2},
             {at_s = 3, node = "a", do = "talk", for_s = 1.5, to = "b"}])",
                    {"floor.protocol=" + polite, "node.c.priority=2"});
  EXPECT_EQ(story.spurt(0).outcome, "denied");
  EXPECT_EQ(story.spurt(1).outcome, "granted");
  EXPECT_EQ(story.spurt(1).ended_by, "release");
  EXPECT_GT(story.spurt(1).access_ms, 240);
  EXPECT_GT(story.spurt(1).heard_percent(story.heard(1, "b")), 95);
  EXPECT_GT(story.heard(1, "a").frames_received, 30);
  EXPECT_GT(story.heard(2, "b").frames_received, 25);
  EXPECT_EQ(story.heard(2, "c").frames_received, 0);
}

TEST(FloorPlugin, CannotHoldTheFloorBeyondTheTalkLimit) {
  const Story story(one_call, {"floor.protocol=" + polite, "floor.talk_limit_s=1"});
  EXPECT_EQ(story.spurt(0).ended_by, "time-limit");
}

class PluginFile : public testing::Test {
 protected:
  PluginFile() { desk.write("call.toml", one_call); }

  Desk desk;
};

TEST_F(PluginFile, CheckNamesItAndRunsNoneOfItsCode) {
  desk.write("in/call.toml", one_call + "relay.policy = 'mine.so'");
  std::filesystem::copy(contrary, desk / "in/mine.so");
  const Outcome checked = desk.run("talkaround check in/call.toml");
  EXPECT_THAT(checked.out, HasSubstr("it names the plug-in in/mine.so"));
  EXPECT_EQ(checked.err, "");
  EXPECT_THAT(desk.run("talkaround run in/call.toml").err, HasSubstr("contrary has been loaded"));
  EXPECT_THAT(desk.run("talkaround check" + loopback + " --set floor.protocol=" + polite).out,
              HasSubstr("it names the plug-in " + polite));
}

TEST_F(PluginFile, AWrongOneIsRefusedByName) {
  desk.run_script("sed 's/plug-in, version 1/plug-in, version 7/' " + contrary + " > later.so");
  desk.write("text.so", "talkaround relay plug-in, version 1");
  for (const auto& [file, why] : std::map<std::string, std::string>{
           {"later.so", "later.so is a plug-in of version 7, and this program takes version 1"},
           {polite, "floor_plugin.so is not a shared library with a relay plug-in"},
           {"text.so", "text.so is not a shared library"},
           {"absent.so", "absent.so"}}) {
    const Outcome outcome = desk.run("talkaround run call.toml --set relay.policy=" + file);
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.err, HasSubstr(why));
    EXPECT_THAT(outcome.err, testing::Not(HasSubstr("has been loaded")));
  }
}

TEST_F(PluginFile, ItsMistakeEndsTheRunWithTheReason) {
  const Outcome outcome = desk.run("talkaround run call.toml --set floor.protocol=" + contrary);
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("a message with kind 64, which must be from 0 to 63"));
  EXPECT_THAT(desk.read("runs/call-1/report.json"),
              HasSubstr(R"("failure": "node a failed: the floor)"));
}

TEST_F(PluginFile, ItsMistakeIsReportedFromAnotherProcessToo) {
  desk.run("talkaround run call.toml --processes --out r --set floor.protocol=" + contrary);
  EXPECT_THAT(desk.read("r/report.json"), HasSubstr(R"("failure": "node a failed: the floor)"));
}

TEST_F(PluginFile, ASweepComparesItWithABuiltInPolicy) {
  std::filesystem::copy(eager, desk / "mine.so");
  const Outcome outcome =
      desk.run("talkaround sweep call.toml --vary relay.policy=off,mine.so --seeds 1 --out s");
  EXPECT_THAT(outcome.out, testing::ContainsRegex("off +1 +50.0.*\nmine.so +1 +100.0"));
}

using LivePlugins = Live;

TEST_F(LivePlugins, CarryACall) {
  desk.write("mine.toml", fmt::format("relay.policy = '{}'\nfloor.protocol = '{}'", eager, polite));
  const std::string options = "--mic none --speaker none --hw mine.toml --events {}.jsonl";
  std::list<Process> nodes;
  for (const char* name : {"a", "b", "c"}) {
    nodes.emplace_back(node(name, fmt::format(fmt::runtime(options), name)), desk / "");
    ASSERT_TRUE(eventually(
        [&] { return desk.run(std::string("talkaround ctl status --node ") + name).status == 0; }));
  }
  desk.run("talkaround ctl press --node a");
  ASSERT_TRUE(plays("c", 10));
  nodes.back().signal(SIGTERM);
  nodes.back().finish();
  EXPECT_THAT(desk.read("c.jsonl"), HasSubstr(R"("message":"floor-note","origin":"1")"));
}

}  // namespace
}  // namespace talkaround::test
