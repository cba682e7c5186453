#include "experiment/scenario/scenario.hpp"
#include "experiment/report/checks.hpp"

#include <gmock/gmock.h>

#include "core/error.hpp"
#include "tests/support/program.hpp"

namespace talkaround::experiment {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

const std::string start = "duration_s = 5\nnode = [{name = \"ue1\"}, {name = \"ue2\"}]\n";

Scenario read(const std::string& toml, const std::string& assignment = "seed=1") {
  settings::Setting root = settings::parse_settings(toml, "s.toml");
  settings::override_setting(root, assignment);
  return read_scenario(root, "s.toml");
}

std::string error_of(const std::string& toml, const std::string& assignment = "seed=1") {
  try {
    read(toml, assignment);
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

TEST(Scenario, AMistakeGivesFileLineValueAndRule) {
  const std::string talk = "[[event]]\nat_s = 1\nnode = 'ue1'\ndo = 'talk'\nfor_s = 2\n";
  const std::vector<std::pair<std::string, std::string>> mistakes{
      {"profile = 'wid'",
       R"(s.toml:3: there is no profile "wid", only wide, wide-opus, narrow, narrow-12, narrow-opus, or a file's name; did you mean "wide"?)"},
      {"[relay]\npolcy = 'off'", "s.toml:4: unknown key relay.polcy; did you mean policy?"},
      {"[relay]\nthreshold = 3", "did you mean threshold_db?"},
      {"[relay]\nthreshold_db = nan",
       "s.toml:4: relay.threshold_db = nan: must be a number from -10 to 90"},
      {"encrypt = 'no'", R"(s.toml:3: encrypt = "no": must be true or false)"},
      {"format = 2", "format = 2: this version reads up to format 1"},
      {"[link]\nmargin_db = 3", "must be a list of tables, each written [[link]]"},
      {"[[link]]\nbetween = ['ue1', 'eu2']",
       R"(s.toml:4: link.between = ["ue1", "eu2"]: there is no node "eu2"; did you mean "ue2"?)"},
      {"[[link]]\nbetween = ['ue1', 'ue1']", "must name two different nodes"},
      {"[[link]]\nbetween = ['ue1', 'ue2']", "s.toml:3: link.margin_db is missing"},
      {"[[link]]\nbetween = ['ue1', 'ue2']\nmargn_db = 3",
       "s.toml:5: unknown key link.margn_db; did you mean margin_db?"},
      {talk + "audio = 'gone.wav'", "s.toml:8: event.audio = \"gone.wav\": there is no audio file"},
      {talk + talk, "s.toml:9: event.at_s = 1: ue1 also holds the key from 1 to 3 s (s.toml:4)"},
      {"[[expect]]\ntalker = 'ue1'", "s.toml:3: this [[expect]] checks nothing"},
      {"seed = = 3", "s.toml:3: this is not valid TOML"}};
  for (const auto& [text, message] : mistakes) {
    EXPECT_THAT(error_of(start + text), HasSubstr(message));
  }
  EXPECT_THAT(error_of("duration_s = 1"), HasSubstr("node is missing"));
}

TEST(Scenario, NamesCannotLeaveTheOutputFolderOrClash) {
  for (const std::string name : {"../x", "a/b", ".hidden", "=1+1", "", "UE2"}) {
    EXPECT_THAT(error_of(start, "node.ue1.name='" + name + "'"), HasSubstr("node.name = ")) << name;
  }
  EXPECT_EQ(read(start, "node.0.name=Zoë 1").names[0], "Zoë 1");
}

TEST(Scenario, OverridesAreCheckedLikeTheFile) {
  EXPECT_EQ(read(start, "node.ue2.priority=3").nodes[1].settings.floor.priority,
            mac::Priority::pre_emptive);
  EXPECT_THAT(
      error_of(start, "node.ue2.priority=1.5"),
      HasSubstr("--set node.ue2.priority=1.5: node.priority = 1.5: must be a whole number"));
  EXPECT_THAT(error_of(start, "node.ue9.priority=1"), HasSubstr("no entry \"ue9\""));
  EXPECT_THAT(error_of(start, "relay"), HasSubstr("expected key=value"));
}

TEST(Scenario, AFileReadsAlikeHoweverItWasSaved) {
  const test::Desk desk;
  const auto settings_of = [&](const std::string& bytes) {
    desk.write("s.toml", bytes);
    return read_scenario(settings::read_settings(desk / "s.toml"), "s.toml").settings;
  };
  const std::string latin =
      "Duration_S = 5.0\r\nprofile = 'Wide'\r\nnode = [{name = 'Zo\xeb'}]\r\n";
  std::string utf16 = "\xff\xfe";
  for (const char letter : latin) {
    utf16 += {letter, '\0'};
  }
  const std::string clean = "duration_s = 5\nnode = [{name = 'Zoë'}]";
  EXPECT_EQ(settings_of("\xef\xbb\xbf" + clean), settings_of(clean));
  EXPECT_EQ(settings_of(latin), settings_of(clean));
  EXPECT_EQ(settings_of(utf16), settings_of(clean));
}

TEST(Scenario, AFrequencyReadsHoweverItIsWritten) {
  for (const std::string text :
       {"446.1 MHz", "446100kHz # licensed", "'446.1 mhz'", "446.1e6", "446_100_000"}) {
    EXPECT_EQ(read(fmt::format("{}[radio]\nfrequency_hz = {}\r\n", start, text)).world.frequency_hz,
              446.1e6)
        << text;
  }
}

TEST(Scenario, APasswordStaysOutOfTheReport) {
  EXPECT_THAT(read(start + "[[user]]\nname = 'u'\npassword = 'hunter2'").settings,
              testing::Not(HasSubstr("hunter2")));
}

TEST(Scenario, WarnsOfWhatCannotWork) {
  EXPECT_THAT(read(start + "event = [{at_s = 7, node = 'ue1', do = 'power-off'}]").warnings,
              ElementsAre(HasSubstr("after the end")));
  EXPECT_THAT(read(start, "node.ue2.clock_error_ppm=20").warnings,
              ElementsAre(HasSubstr("beyond radio.carrier_search_hz")));
}

TEST(Expectation, FailsWhenItIsWrongOrMatchesNothing) {
  Report report;
  report.spurts.push_back({.talker = "ue1", .outcome = "granted", .frames_sent = 10});
  report.spurts[0].listeners.push_back({.name = "ue2", .frames_received = 9, .delivery = "direct"});
  const auto failures = [&](const std::string& keys) {
    return check(read(start + "expect = [{" + keys + "}]").expectations.at(0), report).failures;
  };
  EXPECT_THAT(failures("outcome = 'granted', via = 'none', min_received_percent = 90"),
              ElementsAre());
  EXPECT_THAT(failures("min_received_percent = 91"), ElementsAre(HasSubstr("= 91, found 90")));
  EXPECT_THAT(failures("delivery = 'relay'"), ElementsAre(HasSubstr("found \"direct\"")));
  EXPECT_THAT(failures("max_mouth_to_ear_ms = 200"), ElementsAre(HasSubstr("found none")));
  EXPECT_THAT(failures("talker = 'ue2', outcome = 'granted'"), ElementsAre("no spurt matches it"));
  EXPECT_THAT(failures("talker = 'ue1', listener = 'ue1', hops = 1"),
              ElementsAre(HasSubstr("no such listener")));
}

}  // namespace
}  // namespace talkaround::experiment
