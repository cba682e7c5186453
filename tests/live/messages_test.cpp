#include <gmock/gmock.h>

#include <csignal>

#include "live/alert_store.hpp"
#include "live/message_store.hpp"
#include "tests/support/live.hpp"

namespace talkaround::test {
namespace {

using testing::HasSubstr;

TEST_F(Live, ASenderIsToldWhoLacksATextAndARadioThatCrashesDoesNotShowItAgain) {
  desk.write("roster.toml", "[roster.group]\n1 = 'base'\n2 = 'hill'\n3 = 'medic'\n4 = 'scout'");
  const std::string named = "--mic none --speaker none --hw roster.toml";
  const Process a = desk.start(node("a", named));
  const Process b = desk.start(node("b", named));
  std::optional<Process> c(std::in_place, node("c", named), desk / "");
  ASSERT_TRUE(air->prints("joined", 3));
  Process to_all = desk.start("talkaround ctl text 'Bridge is down' --node a");
  Process to_scout = desk.start("talkaround ctl text 'Come back' --to scout --node b");
  ASSERT_TRUE(c->prints("text from base to group: Bridge is down"));
  ASSERT_TRUE(eventually([&] { return status("a").at("sent")[0].at("confirmed").size() == 2; }));
  ASSERT_TRUE(
      eventually([&] { return desk.run("grep hash state/*/*-3.messages.toml").status == 0; }));
  c->signal(SIGKILL);
  c->finish();
  c.emplace(node("c", named), desk / "");

  const Outcome partial = to_all.finish();
  EXPECT_EQ(partial.out, "partial: confirmed by hill, medic; not by scout\n");
  EXPECT_EQ(partial.status, 1);
  const Outcome unconfirmed = to_scout.finish();
  EXPECT_THAT(unconfirmed.out, testing::MatchesRegex("unconfirmed: .*by scout\n"));
  EXPECT_EQ(unconfirmed.status, 1);
  c->signal(SIGTERM);
  EXPECT_THAT(c->finish().err, Not(HasSubstr("Bridge")));
}

TEST(MessageStore, WhatWasTakenOutlivesARestartAndADamagedFileIsNamed) {
  const Desk desk;
  std::string notices;
  const auto open = [&] {
    return live::MessageStore(desk / "messages.toml",
                              [&](const std::string& notice) { notices += notice; });
  };
  const messaging::Taken refused{0xfedc'ba98'7654'3210, mac::Verdict::not_authorised};
  open().add({7});
  open().add(refused);
  EXPECT_THAT(open().taken(), testing::ElementsAre(messaging::Taken{7}, refused));
  EXPECT_EQ(notices, "");
  desk.write("messages.toml", "taken = [");
  EXPECT_THAT(open().taken(), testing::IsEmpty());
  EXPECT_THAT(notices, HasSubstr("may be shown again"));
}

TEST(AlertStore, AFileOfFormat1OpensWholeAndItsPositionIsAsOldAsTheFile) {
  const Desk desk;
  const std::vector<flowgraphs::Group> groups{{"group", mac::GroupKey::generate()}};
  desk.write("alerts.toml", fmt::format(R"(format = 1

[[alert]]
key = "{0}"
sender = 1
on = true
own = true
acknowledged = true
latitude_deg = 48.85837
longitude_deg = 2.29448

[[alert]]
key = "{0}"
sender = 3
on = false
own = false
acknowledged = false
)",
                                        groups[0].key.fingerprint()));
  std::filesystem::last_write_time(desk / "alerts.toml",
                                   std::filesystem::file_time_type::clock::now() - 1h);
  const auto open = [&] {
    return live::AlertStore(desk / "alerts.toml", live::AlertStore::by_keys(groups),
                            [](const std::string& notice) { ADD_FAILURE() << notice; });
  };
  for (const std::string format : {"format = 1", "format = 2"}) {
    EXPECT_THAT(desk.read("alerts.toml"), testing::StartsWith(format));
    const std::vector<messaging::AlertState> alerts = open().read();
    ASSERT_EQ(alerts.size(), 2);
    EXPECT_TRUE(alerts[0].stands() && alerts[0].is_own && alerts[0].is_acknowledged);
    EXPECT_EQ(alerts[0].alert.position, (GeoPoint{48.85837, 2.29448}));
    EXPECT_NEAR(alerts[0].alert.position_age_s.value_or(0), 3600, 60);
    EXPECT_EQ(alerts[1].alert.sender, NodeId{3});
    EXPECT_FALSE(alerts[1].stands() || alerts[1].is_own || alerts[1].alert.position);
    open().write(alerts);
  }
}

}  // namespace
}  // namespace talkaround::test
