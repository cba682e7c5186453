#include <gmock/gmock.h>

#include "core/files.hpp"
#include "core/hex.hpp"
#include "survey/survey_file.hpp"
#include "survey/survey_report.hpp"
#include "tests/support/program.hpp"
#include "tests/support/story.hpp"

namespace talkaround::survey {
namespace {

using test::Story;
using testing::HasSubstr;

std::vector<SurveyRow> rows_of(const std::filesystem::path& file) {
  return read_survey(file, [](const std::string& warning) { FAIL() << warning; });
}

LinkSummary summary_of(const std::filesystem::path& file) {
  return summarise(join_surveys({&file, 1}, [](const std::string& warning) { FAIL() << warning; }))
      .at(0);
}

const std::string dead_zone = R"(
  duration_s = 6
  node = [{name = "mast", survey = "beacon"}, {name = "walker", survey = "answer"}]
  link = [{between = ["mast", "walker"], margin_db = 25}]
  event = [{at_s = 2, do = "set-link", between = ["mast", "walker"], margin_db = -inf},
           {at_s = 2.8, do = "set-link", between = ["mast", "walker"], margin_db = 8}])";

TEST(Survey, AWalkOutOfRangeRecoversTheExponent) {
  const std::string walk = read_text_file(test::source_folder / "scenarios/survey-walk.toml");
  for (const auto& [exponent, fading] : {std::pair(3.2, "rician"), std::pair(4.0, "rayleigh")}) {
    const Story story(walk, {fmt::format("propagation.exponent={}", exponent),
                             fmt::format("channel.fading={}", fading)});
    const LinkSummary link = summary_of(story.file("survey-car.csv"));
    EXPECT_GT(link.missed, 100);
    EXPECT_EQ(link.percentiles_db.at(10), std::nullopt);
    EXPECT_NEAR(link.path_loss.value().exponent, exponent, 0.2) << fading;
  }
}

TEST(Survey, MissedBeaconsCountInBothDirections) {
  const Story story(dead_zone);
  for (const char* file : {"survey-mast.csv", "survey-walker.csv"}) {
    const LinkSummary link = summary_of(story.file(file));
    EXPECT_NEAR(link.beacons, 60, 1);
    EXPECT_EQ(link.missed, 8);
    EXPECT_EQ(link.percentiles_db.at(10), std::nullopt);
    EXPECT_NEAR(link.percentiles_db.at(50).value(), 8, 0.6);
    EXPECT_NEAR(link.percentiles_db.at(90).value(), 25, 0.6);
    EXPECT_NEAR(link.reverse_median_db.value(), 8, 0.6);
  }
}

TEST(Survey, ReplayedAsALinkItLosesSpeechWhereItLostBeacons) {
  const Story survey(dead_zone);
  const Story call(fmt::format(R"(
    duration_s = 5.5
    node = [{{name = "a"}}, {{name = "b"}}]
    link = [{{between = ["a", "b"], survey = "{}"}}]
    event = [{{at_s = 0.1, node = "a", do = "talk", for_s = 1.5}},
             {{at_s = 2.3, node = "a", do = "talk", for_s = 3}}])",
                               survey.file("survey-walker.csv").string()));
  EXPECT_NEAR(call.heard(0, "b").relay_value_db.value(), 25, 1);
  EXPECT_NEAR(call.heard(1, "b").relay_value_db.value(), 8, 1);
  EXPECT_NEAR(call.heard(1, "b").first_audio_s.value(), 2.85, 0.06);
}

// Its receiver needed 1.2 dB, as level less noise less margin shows.
TEST(Survey, OneOfTheFirstReleaseKeepsItsMarginsAndReplaysThemOnTodaysScale) {
  const test::Desk desk;
  desk.write(
      "first.csv",
      "time_unix_s,node,peer,received,margin_db,level,noise,level_unit,cfo_hz,reverse_received,"
      "reverse_margin_db,latitude_deg,longitude_deg,distance_m,profile,frequency_hz,format\n"
      "1797000000.100,2,1,1,20.1,-41.7,-63.0,dBFS,312,,,,,,wide,,1\n");
  EXPECT_EQ(rows_of(desk / "first.csv").at(0).margin_db, 20.1);
  const Story call(fmt::format(R"(
    duration_s = 3
    node = [{{name = "a"}}, {{name = "b"}}, {{name = "c"}}]
    link = [{{between = ["a", "b"], survey = "{}"}}, {{between = ["a", "c"], margin_db = 20.1}}]
    event = [{{at_s = 0.1, node = "a", do = "talk", for_s = 2.5}}])",
                               (desk / "first.csv").string()));
  for (const std::string listener : {"b", "c"}) {
    double error_db = 0;
    int bursts = 0;
    for (const nlohmann::json& heard : call.events(listener, "heard")) {
      if (heard.at("sender") == "a" && heard.at("message") == "voice") {
        error_db += heard.at("margin_db").get<double>() - 20.1;
        ++bursts;
      }
    }
    ASSERT_GT(bursts, 50);
    EXPECT_NEAR(error_db / bursts, 0, 0.12) << listener;
  }
}

TEST(Survey, FadeMarginsAreThoseOfRayleighFading) {
  Random random(1);
  std::vector<SurveyRow> rows(100'000);
  for (SurveyRow& row : rows) {
    row.distance_m = random.uniform(50, 3000);
    const double margin_db =
        38 - 30 * std::log10(*row.distance_m / 50) + power_to_db(-std::log(random.uniform(0, 1)));
    row.margin_db = margin_db > missed_below_db ? std::optional(margin_db) : std::nullopt;
  }
  const LinkSummary link = summarise({.directions = {{.rows = rows}}}).at(0);
  EXPECT_NEAR(link.path_loss.value().exponent, 3, 0.1);
  EXPECT_NEAR(link.fade_margins_db.at(90).value(), 8.2, 0.5);
  EXPECT_NEAR(link.fade_margins_db.at(99).value(), 18.4, 1);
}

TEST(Survey, ReadsAlikeAfterASpreadsheetAndNamesABadCell) {
  const test::Desk desk;
  desk.write("s.csv",
             "Walk "
             "3;;\r\n\r\nTime_Unix_S;node;peer;received;\"margin_db\";format\r\n1,5;2;1;1;12,5;"
             "1\r\n;;;;;\r\n1,6;2;1;0;;1\r\n");
  const std::vector<SurveyRow> rows = rows_of(desk / "s.csv");
  ASSERT_EQ(rows.size(), 2);
  EXPECT_EQ(rows[0].margin_db, 12.5);
  EXPECT_EQ(rows[1].margin_db, std::nullopt);
  desk.write("s.csv", "time_unix_s,node,peer,received,margin_db,format\n1,2,1,1,high,1\n");
  EXPECT_THAT([&] { rows_of(desk / "s.csv"); },
              testing::ThrowsMessage<InputError>(HasSubstr("s.csv:2: margin_db = \"high\"")));
}

TEST(Beacon, KeepsItsFormat) {
  const mac::Beacon beacon{5, 100, true, GeoPoint{-33.8567844, 151.2152967}, NodeId{7}, 12.3};
  EXPECT_EQ(to_hex(mac::encode_beacon(beacon, 22)), "200000a0326ae375eb98ad6e30e00f37c00000000000");
  EXPECT_EQ(mac::decode_beacon(mac::encode_beacon(beacon, 22)), beacon);
  mac::Beacon wrapped = beacon;
  wrapped.sequence += 1 << 24;
  EXPECT_EQ(mac::decode_beacon(mac::encode_beacon(wrapped, 22)), beacon);
}

TEST(Survey, ABeaconThatRestartsOnItsAnswersTimeIsHeardAgain) {
  // b answers 12 ms after each beacon.
  const test::Story story(R"(
    duration_s = 3.5
    node = [{name = "a", survey = "beacon"}, {name = "b", survey = "answer"}]
    link = [{between = ["a", "b"], margin_db = 20}]
    event = [{at_s = 0.95, node = "a", do = "power-off"}, {at_s = 1.0125, node = "a", do = "power-on"}])");
  const auto rows = read_survey(story.file("survey-b.csv"), [](const std::string&) {});
  ASSERT_FALSE(rows.at(15).margin_db);
  EXPECT_TRUE(rows.back().margin_db);
}

}  // namespace
}  // namespace talkaround::survey
