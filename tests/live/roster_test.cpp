#include <gmock/gmock.h>

#include <csignal>
#include <sstream>

#include "live/printable.hpp"
#include "settings/radio_file.hpp"
#include "tests/support/live.hpp"

namespace talkaround::test {
namespace {

using testing::ContainsRegex;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

settings::RadioFile radio_file_with(const std::string& text) {
  return settings::read_radio_file(
      settings::parse_settings("radio.driver = 'loopback'\n" + text, "site.toml"));
}

TEST(Roster, NamesStandForIdentitiesInARadioFile) {
  const settings::RadioFile file = radio_file_with(R"(
      node = {name = "hill", key_file = "Search.key", permanent.orders_from = ["BASE", 9]}
      infrastructure.terminal = [{id = "Zoë", priority = 3}]
      roster = {1 = "base", Search = {2 = "hill", 3 = "Zoë"}, other = {2 = "ford"}})");
  EXPECT_EQ(file.node.id, NodeId{2});
  EXPECT_THAT(file.node.permanent.orders_from, ElementsAre(NodeId{1}, NodeId{9}));
  EXPECT_EQ(file.node.infrastructure.priorities.at(NodeId{3}), mac::Priority::pre_emptive);
  EXPECT_THAT(file.roster.radios_in("Search"), ElementsAre(NodeId{1}, NodeId{2}, NodeId{3}));
  EXPECT_EQ(file.roster.label_of(NodeId{4}), "#4");
  EXPECT_THAT(file.warnings, ElementsAre());
  EXPECT_EQ(radio_file_with("node.id = 1\nroster.1 = 'base'").name, "base");
  EXPECT_THAT(radio_file_with("node.key_file = 'search.key'\nroster.serch.1 = 'base'").warnings,
              ElementsAre(HasSubstr(R"(of the group "serch")")));
}

TEST(Roster, WhatIsAmbiguousIsRefusedWithItsLine) {
  for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
           {"roster.medic = 3", R"(as in 3 = "medic")"},
           {"roster.4096 = 'far'", "from 1 to 4095"},
           {"roster.3 = '4'", "digits alone"},
           {R"(roster.3 = "a\u001b[2J")", "must start with a letter or digit"},
           {"roster = {1 = 'hill', 2 = 'Hill'}", "since 1 has that name"},
           {"roster = {1 = 'hill', g.1 = 'ford'}\nnode.key_file = 'g.key'", R"("hill" already)"},
           {"roster.1 = 'ana'\nuser = [{name = 'ana'}]", "since 4095 has that name"},
           {"node.id = 'hil'\nroster.1 = 'hill'", R"(did you mean "hill"?)"},
           {"node.id = 'hill'", "this node has none"}}) {
    EXPECT_THAT([&text = text] { radio_file_with(text); },
                testing::ThrowsMessage<InputError>(
                    testing::AllOf(HasSubstr("site.toml:2"), HasSubstr(cause))));
  }
}

TEST(Printable, KeepsLettersAndDisarmsWhatSteersATerminal) {
  EXPECT_EQ(live::printable("Zoë at 5°, 北 \"ok\""), "Zoë at 5°, 北 \"ok\"");
  EXPECT_EQ(live::printable("a\033[2J\r\n\x7f\xc2\x9b"), R"(a\u001b[2J\u000d\n\u007f\u009b)");
  EXPECT_EQ(live::printable("\xe2\x80\xa8 \x9b \xe2\x80"), "\\u2028 \ufffd \ufffd\ufffd");
}

TEST_F(Live, ARosterNamesRadiosForPeopleAndJsonServesScripts) {
  desk.write("roster.toml", "[roster.group]\n1 = 'base'\n2 = 'hill'\n3 = 'medic'");
  const std::string named = "--mic none --speaker none --hw roster.toml ";
  Process a = desk.start(node("a", named + "--json"));
  Process b = desk.start(node("b"));
  const Process c = desk.start(node("c", named));
  ASSERT_TRUE(air->prints("joined", 3));

  EXPECT_EQ(desk.run("talkaround ctl press --node c --to Base").out, "granted\n");
  EXPECT_TRUE(a.prints("listening to medic via hill"));
  desk.run("talkaround ctl release --node c");
  EXPECT_THAT(desk.run("talkaround ctl text hi --node c --to bass").err,
              HasSubstr(R"(did you mean "base"?)"));
  const std::string text = "at \033[2J\xc2\x9b gate";
  const std::string disarmed = R"(at \u001b[2J\u009b gate)";
  EXPECT_EQ(desk.run("talkaround ctl text '" + text + "' --node c").out, "delivered\n");
  ASSERT_TRUE(a.prints("text from medic to group: " + disarmed));
  ASSERT_TRUE(b.prints("text from #3 to group: " + disarmed));
  desk.run("talkaround ctl alert --node c");
  ASSERT_TRUE(a.prints("ALERT from medic"));

  const std::string ask = "talkaround ctl status --node a";
  const std::string for_people = desk.run("script -qec '" + ask + "' /dev/null").out;
  EXPECT_THAT(for_people, HasSubstr("text from medic: " + disarmed));
  EXPECT_THAT(for_people, ContainsRegex("alerts +from medic in group"));
  EXPECT_THAT(desk.run(ask).out, HasSubstr(R"([{"from":3,"to":null,"text":")" + disarmed));
  EXPECT_EQ(status("a").at("names").at("3"), "medic");
  EXPECT_EQ(desk.run("talkaround ctl alert-off --of medic --node a").out, "cleared\n");

  a.signal(SIGTERM);
  b.signal(SIGTERM);
  // Standard output belongs to the speaker's pipe, unless --json asks for it.
  EXPECT_EQ(b.finish().out, "");
  const Outcome outcome = a.finish();
  EXPECT_THAT(outcome.out + outcome.err, Not(testing::AnyOf(HasSubstr("\033"), HasSubstr("\x9b"))));
  std::map<std::string, nlohmann::json> events;
  std::istringstream lines(outcome.out);
  for (std::string line; std::getline(lines, line);) {
    const auto event = nlohmann::json::parse(line);
    events[event.at("event")] = event;
  }
  EXPECT_EQ(events.at("start").at("format"), 1);
  EXPECT_EQ(events.at("message-received").at("text"), text);
  EXPECT_EQ(events.at("alert").at("from"), "medic");
  EXPECT_FALSE(events.contains("heard"));
  EXPECT_THAT(desk.run(node("a", "--mic none --speaker pipe:- --json")).err,
              HasSubstr("cannot share standard output"));
}

}  // namespace
}  // namespace talkaround::test
