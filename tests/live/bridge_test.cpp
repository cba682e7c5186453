#include <gmock/gmock.h>

#include <csignal>

#include "tests/support/live.hpp"

namespace talkaround::test {
namespace {

using testing::HasSubstr;

class LivePlain : public Live {
 protected:
  /// The sites a and b are a group's, and c and d are on another frequency.
  void SetUp() override {
    Live::SetUp();
    desk.write("air.toml", R"(
      duration_s = 200
      node = [{name = "a"}, {name = "b"}, {name = "c", frequency_hz = 451e6}, {name = "d", frequency_hz = 451e6}]
      link = [{between = ["a", "b"], margin_db = 20}, {between = ["c", "d"], margin_db = 20}])");
    start_air();
  }

  static std::string bridge(const std::string& more) {
    return "talkaround bridge" + loopback + member("b") + "--plain-name c --plain-hw " + configs +
           more;
  }

  void talk(const std::string& name, const std::function<bool()>& is_heard) const {
    ASSERT_EQ(desk.run("talkaround ctl press --node " + name).status, 0);
    EXPECT_TRUE(eventually(is_heard));
    ASSERT_EQ(desk.run("talkaround ctl release --node " + name).status, 0);
  }

  const std::string speech = "--mic file:" TALKAROUND_REAL_SPEECH;
};

TEST_F(LivePlain, ABridgeJoinsANodeToAnM17RadioAndSaysThatSpeechLeavesUnencrypted) {
  Process a = desk.start(node("a", speech + " --speaker none"));
  Process joining = desk.start(bridge("/loopback.toml --mode m17 --group group --callsign AB1CD"));
  Process d = desk.start("talkaround node --mode m17 --name d --callsign N1XYZ --speaker none " +
                         speech + loopback);
  ASSERT_TRUE(joining.prints(R"(the group "group" leaves UNENCRYPTED as m17, from AB1CD)"));
  ASSERT_TRUE(a.prints("is on") && d.prints("is on"));

  talk("d", [&] { return status("a").at("frames_played") >= 5; });
  EXPECT_TRUE(joining.prints("from N1XYZ to @ALL"));
  ASSERT_TRUE(eventually([&] { return status("a").at("floor") == "idle"; }));
  EXPECT_EQ(status("d").at("receptions"), 0);

  talk("a", [&] { return status("d").at("floor") == "listening"; });
  EXPECT_TRUE(d.prints("from AB1CD to @ALL"));
  EXPECT_THAT(desk.run("talkaround ctl text hello --node d").err, HasSubstr("can only talk"));
  joining.signal(SIGINT);
  EXPECT_EQ(joining.finish().status, 0);
}

TEST_F(LivePlain, AnFmRadioOnAUsrpIsSilentUntilItMayTransmit) {
  const std::string radio = "talkaround node --mode fm --set radio.transmit=false" + virtual_usrp;
  Process c = desk.start(radio + " --name c --speaker file:heard.wav");
  Process d = desk.start(radio + " --name d --transmit --callsign AB1CD --speaker none " + speech);
  ASSERT_TRUE(c.prints("only listens") && d.prints("is on"));
  EXPECT_TRUE(d.prints("FM carries no callsign"));
  EXPECT_THAT(desk.run("talkaround ctl press --node c").err, HasSubstr("without --transmit"));
  talk("d", [&] { return status("c").at("floor") == "listening"; });
  EXPECT_TRUE(c.prints("heard "));
  EXPECT_EQ(status("d").at("receptions"), 0);
  EXPECT_EQ(status("d").at("mode"), "fm");
}

TEST_F(LivePlain, ABridgeRefusesToStartUnlessAllIsNamedAndAllowed) {
  const std::string b210 = "/b210.toml --plain-frequency 433MHz --group group ";
  for (const auto& [options, cause] :
       {std::pair<std::string, std::string>("/loopback.toml --mode fm", "--group is required"),
        {"/loopback.toml --mode fm --group team", "no key file team.key"},
        {"/loopback.toml --group group", "give --mode fm or --mode m17"},
        {b210 + "--mode fm", "transmitting is off"},
        {"/b210.toml --group group --mode fm --transmit", "the second radio"},
        {b210 + "--mode m17 --transmit", "M17 sends a callsign"}}) {
    const Outcome outcome = desk.run(bridge(options));
    EXPECT_EQ(outcome.status, 2) << options;
    EXPECT_THAT(outcome.err, HasSubstr(cause));
  }
}

}  // namespace
}  // namespace talkaround::test
