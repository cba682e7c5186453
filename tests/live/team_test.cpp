#include <fcntl.h>
#include <gmock/gmock.h>
#include <linux/input.h>
#include <sys/stat.h>

#include <csignal>

#include "core/descriptor.hpp"
#include "settings/key_file.hpp"
#include "tests/support/live.hpp"

namespace talkaround::test {
namespace {

using testing::HasSubstr;

std::string enrolled(const std::string& name, const std::string& more = "") {
  return fmt::format("talkaround node{} --hw team/{}/radio.toml --mic none --speaker none {}",
                     loopback, name, more);
}

TEST(Enrol, GivesEachRadioAPrivateKeyOfItsOwnAndNeverWritesOverOne) {
  const Desk desk;
  const std::string command = "talkaround enrol --out team --group search --may-withdraw Base ";
  for (const auto& [radios, cause] :
       {std::pair("base", "from 2 to"), std::pair("base scout BASE", "this name or identity"),
        std::pair("base=2 scout=2", "this name or identity"), std::pair("base ../x", "must start"),
        std::pair("base scout=4096", "from 1 to 4095"), std::pair("base 7", "digits alone"),
        std::pair("bass scout", "did you mean")}) {
    EXPECT_THAT(desk.run(command + radios).err, HasSubstr(cause));
  }
  EXPECT_EQ(desk.run("ls").out, "");
  ASSERT_EQ(desk.run(command + "base 'dog team=1' scout").status, 0);
  EXPECT_EQ(desk.run("stat -c %a team team/base team/base/search.key").out, "700\n700\n600\n");
  const auto base = settings::KeyFile::read(desk / "team/base/search.key");
  const auto dogs = settings::KeyFile::read(desk / "team/dog team/search.key");
  EXPECT_TRUE(base.key == dogs.key);
  EXPECT_FALSE(base.enrolment.value().own_secret == dogs.enrolment.value().own_secret);
  EXPECT_TRUE(dogs.enrolment->may_withdraw(NodeId{2}));
  EXPECT_FALSE(dogs.enrolment->may_withdraw(NodeId{1}));
  EXPECT_THAT(desk.run(command + "base scout").err, HasSubstr("never overwritten"));
  EXPECT_EQ(desk.run("talkaround check 'team/dog team/radio.toml'").status, 0);
  EXPECT_THAT(desk.run("talkaround check team/base/radio.toml --set node.id=3").err,
              HasSubstr("enrolled for the radio 2"));
  desk.run("sed -i '0,/^id = 2/s//id = 3/' team/base/search.key");
  EXPECT_THAT(desk.run("talkaround check team/base/search.key").err, HasSubstr("own_secret"));
}

TEST_F(Live, AWithdrawalOutlivesACrashAndReachesARadioThatWasOff) {
  desk.run("talkaround enrol --out team --may-withdraw b a b c");
  const std::string reporting = "--set node.position_every_s=2 --position 46.5,7.2 --events b.log";
  std::optional<Process> b(std::in_place, enrolled("b", reporting), desk / "");
  const Process lost = desk.start(enrolled("a"));
  ASSERT_TRUE(air->prints("joined", 2));
  EXPECT_THAT(desk.run("talkaround ctl withdraw --of b --node a").err,
              HasSubstr("not enrolled to withdraw"));
  const Outcome sent = desk.run("talkaround ctl withdraw --of a --node b");
  EXPECT_EQ(sent.out, "withdrawn: the new key is not confirmed by c\n");
  EXPECT_EQ(sent.status, 1);
  ASSERT_TRUE(lost.prints("b has WITHDRAWN this radio"));
  const std::string key = status("b").at("withdrawals").at(0).at("key_fingerprint");
  EXPECT_EQ(desk.run_script("stat -c %a $(find . -name '*-2.withdrawal.key')").out, "600\n");
  EXPECT_THAT(desk.run_script("talkaround check $(find . -name '*-2.withdrawal.key')").out,
              HasSubstr(key));

  b->signal(SIGKILL);
  b->finish();
  b.emplace(enrolled("b", reporting), desk / "");
  const Process c = desk.start(enrolled("c"));
  ASSERT_TRUE(c.prints("team has the new key " + key));
  ASSERT_TRUE(eventually([&] { return !status("c").at("positions").empty(); }));
  EXPECT_EQ(status("c").at("positions")[0].at("position_deg")[0], 46.5);
  EXPECT_EQ(desk.run("talkaround ctl withdraw --of a --node b").out, "withdrawn\n");
  desk.run("talkaround ctl press --node b");
  ASSERT_TRUE(plays("c", 10));
  EXPECT_EQ(status("a").at("frames_played"), 0);
  EXPECT_THAT(desk.run("talkaround tracks b.log --out b.gpx").out, HasSubstr("b "));
  EXPECT_THAT(desk.read("b.gpx"), HasSubstr("<time>20"));
}

TEST_F(Live, AHeldPressEndsWithItsCommandOrItsCaller) {
  // As the last release wrote it.
  desk.write("group.key",
             "format = 1\nsecret = \"" + std::string(64, 'a') + "\"\ncreated_unix_s = 1000\n");
  const Process a = desk.start(node("a"));
  const Process b = desk.start(node("b"));
  ASSERT_TRUE(air->prints("joined", 2));
  EXPECT_THAT(desk.run("talkaround ctl withdraw --of 2 --node a").err,
              HasSubstr("talkaround enrol"));
  const std::string hold = "talkaround ctl press --hold --node a";
  for (const std::string& command : {hold, "sh -c '" + hold + " & wait'"}) {
    const int played = status("b").at("frames_played");
    const Process caller = desk.start(command);
    ASSERT_TRUE(caller.prints("granted"));
    ASSERT_TRUE(plays("b", played + 10));
    ASSERT_EQ(status("a").at("microphone_open"), true);
    kill(caller.pid(), SIGKILL);
    EXPECT_TRUE(eventually([&] { return status("a").at("last_press") == "release"; }));
  }
  Process earlier = desk.start(hold);
  ASSERT_TRUE(earlier.prints("granted"));
  desk.run("talkaround ctl release --node a");
  EXPECT_EQ(earlier.finish().status, 0);
}

TEST_F(Live, AButtonTalksWithAToneAndIsLetGoWhenItVanishes) {
  const std::string button = "--mic none --set node.button=pedal --set node.button_key=";
  desk.write("pedal", "");
  EXPECT_THAT(desk.run(node("a", button + "KEY_B --speaker none")).err,
              HasSubstr("no input device"));
  EXPECT_THAT(desk.run(node("a", button + "PEDAL --speaker none")).err, HasSubstr("no key's name"));
  std::filesystem::remove(desk / "pedal");
  const Process b = desk.start(node("b"));
  Process a = desk.start("env LD_PRELOAD=" TALKAROUND_FOOT_SWITCH
                         " ASAN_OPTIONS=verify_asan_link_order=0 " +
                         node("a", button + "KEY_B --speaker file:a.wav --set audio.tones=true"));
  ASSERT_TRUE(air->prints("joined", 2));
  EXPECT_TRUE(eventually([&] { return status("a").at("radio") == "up"; }));
  EXPECT_EQ(status("a").at("warnings").at(0).at("kind"), "button");

  ASSERT_EQ(mkfifo((desk / "pedal").c_str(), 0600), 0);
  Descriptor pedal(open((desk / "pedal").c_str(), O_RDWR | O_CLOEXEC));
  ASSERT_TRUE(a.prints("the button works again"));
  const auto send = [&](std::uint16_t code, int value) {
    const std::array<input_event, 2> events{{{{}, EV_KEY, code, value}, {{}, EV_SYN, SYN_REPORT}}};
    ASSERT_EQ(write(pedal.number(), events.data(), sizeof events), sizeof events);
  };
  const auto is_open = [&](bool wanted) {
    return eventually([&] { return status("a").at("microphone_open") == wanted; });
  };
  send(KEY_A, 1);
  send(KEY_B, 1);
  ASSERT_TRUE(plays("b", 10));
  send(KEY_B, 0);
  ASSERT_TRUE(is_open(false));
  send(KEY_B, 1);
  ASSERT_TRUE(is_open(true));
  pedal = Descriptor();
  ASSERT_TRUE(a.prints("has gone"));
  EXPECT_TRUE(is_open(false));
  a.signal(SIGINT);
  a.finish();
  const Wav heard = read_wav(desk / "a.wav");
  ASSERT_FALSE(heard.pcm.empty());
  EXPECT_GT(std::ranges::max(heard.pcm), 0);
}

TEST(Unit, PassesSystemdsOwnCheckAndItsCommandLineParses) {
  const Desk desk;
  const Outcome checked = desk.run_script(fmt::format(
      "sed 's|^ExecStart=talkaround|ExecStart={}|' {} > talkaround.service\n"
      "systemd-analyze verify --man=no --recursive-errors=no ./talkaround.service",
      TALKAROUND_PROGRAM, (source_folder / "live/systemd/talkaround.service").string()));
  EXPECT_EQ(checked.status, 0);
  EXPECT_EQ(checked.err, "");
  EXPECT_THAT(desk.run_script("sed -n '/^ExecStart=/,/[^\\\\]$/p' talkaround.service |\n"
                              "sed 's/^ExecStart=//; s|/etc/talkaround|absent|g' | sh")
                  .err,
              HasSubstr("absent/hardware.toml"));
}

}  // namespace
}  // namespace talkaround::test
