#include <fmt/core.h>

#include "survey/survey_file.hpp"
#include "tests/survey/survey_desk.hpp"

namespace talkaround::test {
namespace {

using nlohmann::json;
using testing::HasSubstr;
using testing::Not;

class SurveyReport : public SurveyDesk {
 protected:
  /// Leaves a.csv of the beacon #1, and b.csv of #2 that answers it.
  void survey(const std::string& world) const {
    desk.write("s.toml", R"(duration_s = 30
      engine = "bursts"
      node = [{name = "a", survey = "beacon"}, {name = "b", survey = "answer"}]
      )" + world);
    done("run s.toml --out run --overwrite");
    desk.run_script("cp run/survey-a.csv a.csv; cp run/survey-b.csv b.csv");
  }

  static double missed_percent(const json& report, int from) {
    for (const json& link : report.at("links")) {
      if (link.at("from") == from && link.at("to") == 3 - from) {
        return link.at("missed_percent");
      }
    }
    return NAN;
  }

  // Both directions are dead for a third of the time, and that to #1 for a tenth more.
  const std::string uneven = R"(link = [{between = ["a", "b"], margin_db = 15}]
    event = [{at_s = 5, do = "set-link", between = ["a", "b"], margin_db = -inf},
             {at_s = 15, do = "set-link", from = "a", to = "b", margin_db = 15},
             {at_s = 18, do = "set-link", from = "b", to = "a", margin_db = 12}])";
};

TEST_F(SurveyReport, OneEndAloneCallsTheOtherDirectionUnknownAndBoundsIt) {
  survey(uneven);
  const json link = answer("report b.csv").at("links").at(0);
  EXPECT_TRUE(link.at("reverse_missed_percent").is_null());
  EXPECT_NEAR(link.at("reverse_unknown"), 100, 2);
  EXPECT_NEAR(link.at("reverse_missed_percent_bounds").at(0), 10, 1);
  EXPECT_NEAR(link.at("reverse_missed_percent_bounds").at(1), 43.3, 1);
  EXPECT_THAT(done("survey report b.csv").out,
              testing::ContainsRegex("other direction +unknown for"));
}

TEST_F(SurveyReport, BothEndsGiveEachDirectionWhateverTheirClocks) {
  survey(uneven);
  for (const double offset_s : {0.0, 7.3, 1.7e9}) {
    edit("b.csv", fmt::format("{{ $1 = $1 * 1.0005 + {}; print }}", offset_s), "late.csv");
    const json report = answer("report a.csv late.csv");
    EXPECT_EQ(report.at("links").size(), 2);
    EXPECT_NEAR(missed_percent(report, 1), 33.3, 0.5);
    EXPECT_NEAR(missed_percent(report, 2), 43.3, 0.5);
    EXPECT_NEAR(report.at("joins").at(0).at("sender_ahead_s"), offset_s, 0.1);
  }
  EXPECT_NEAR(missed_percent(answer("report a.csv b.csv a.csv"), 2), 43.3, 0.5);
  EXPECT_THAT(done("survey report a.csv b.csv").out, Not(HasSubstr("other direction")));
}

TEST_F(SurveyReport, BeaconsOfAnEndThatWasOffAreNotTheLinksFault) {
  survey(R"(link = [{between = ["a", "b"], margin_db = 15}]
    event = [{at_s = 8, node = "b", do = "power-off"}, {at_s = 14, node = "b", do = "power-on"},
             {at_s = 24, node = "b", do = "power-off"}])");
  ASSERT_NEAR(missed_percent(answer("report a.csv"), 2), 40, 1);
  edit("b.csv", "{ $1 += 3600; print }", "late.csv");
  EXPECT_LT(missed_percent(answer("report a.csv late.csv"), 2), 2);
}

TEST_F(SurveyReport, AFileThatWasCutIsNoProofThatItsEndWasOff) {
  survey(uneven);
  for (const char* kept : {"$1 < 7", "$1 > 20"}) {
    edit("b.csv", kept, "part.csv");
    const json report = answer("report a.csv part.csv");
    ASSERT_FALSE(report.at("joins").empty());
    EXPECT_NEAR(missed_percent(report, 2), 43.3, 0.5) << kept;
  }
}

TEST_F(SurveyReport, AnswersBeforeTheFirstOneIsHeardCountAsMissed) {
  survey(R"(link = [{from = "a", to = "b", margin_db = 15}]
    event = [{at_s = 12, do = "set-link", from = "b", to = "a", margin_db = 12}])");
  ASSERT_EQ(missed_percent(answer("report a.csv"), 2), 0);
  EXPECT_NEAR(missed_percent(answer("report a.csv b.csv"), 2), 40, 1);
}

TEST_F(SurveyReport, RefusesTheFilesOfOtherSurveysAndSaysWhenClocksDoNotMatch) {
  survey(uneven);
  edit("b.csv", R"({ $15 = "narrow"; print })", "narrow.csv");
  expect_refusal("survey report a.csv narrow.csv", "not one survey");
  edit("b.csv", R"({ $11 = ""; $10 = ""; $5 = $4 ? 15 : ""; print })", "flat.csv");
  EXPECT_THAT(done("survey report a.csv flat.csv").out, HasSubstr("could not be matched"));
}

TEST_F(SurveyReport, EachSurveyOfAFolderKeepsItsOwnPage) {
  survey(uneven);
  edit("a.csv", "$1 < 10", "first.csv");
  done("survey report first.csv");
  const std::string first = desk.read("report.html");
  EXPECT_THAT(done("survey report b.csv").err, HasSubstr("wrote b.html"));
  EXPECT_THAT(done("survey report b.csv").err, HasSubstr("wrote b.html"));
  EXPECT_THAT(done("survey report b.csv a.csv").err, HasSubstr("wrote b-2.html"));
  expect_refusal("survey report b.csv --html report.html", "already exists");
  expect_refusal("survey report b.csv --html b.csv --overwrite", "is also an input");
  EXPECT_EQ(desk.read("report.html"), first);

  // Continued, it is the same survey. Made anew under the same name, it is not.
  desk.run("cp a.csv first.csv");
  EXPECT_THAT(done("survey report first.csv").err, HasSubstr("wrote report.html"));
  desk.run("cp b.csv first.csv");
  EXPECT_THAT(done("survey report first.csv").err, HasSubstr("wrote first.html"));
}

TEST_F(SurveyReport, SaysWhenAndOnWhatItWasMadeAndDoesNotGuess) {
  const std::string first_release =
      "time_unix_s,node,peer,received,margin_db,profile,frequency_hz,format\n";
  desk.write("old.csv", first_release + "1650895952,2,1,1,20,wide,446100000,1\n");
  EXPECT_THAT(done("survey report old.csv").out,
              HasSubstr("does not say whether it was emulated or measured. 2022-04-25 14:12 UTC; "
                        "446.1 MHz; profile wide."));
  desk.write("run.csv", first_release + "0.1,2,1,1,20,wide,450000000,1\n");
  EXPECT_EQ(answer("report run.csv").at("source"), "emulated");
}

TEST_F(SurveyReport, ReplayingOnAnotherProfileOrBandWarns) {
  survey(uneven);
  desk.write("call.toml", R"(duration_s = 1
    node = [{name = "a"}, {name = "b"}]
    link = [{between = ["a", "b"], survey = "b.csv"}])");
  EXPECT_THAT(done("check call.toml").err, Not(HasSubstr("surveyed")));
  EXPECT_THAT(
      done("check call.toml --set profile=narrow").err,
      testing::ContainsRegex("profile wide, and is replayed on narrow .* [78]\\.[0-9] dB higher"));
  EXPECT_THAT(done("check call.toml --set radio.frequency_hz=150e6").err,
              HasSubstr("surveyed at 450 MHz"));
}

TEST_F(SurveyReport, QuotedLineBreaksAndStrayQuotesLoseNoRow) {
  const std::string text =
      "\"my\nnote\",time_unix_s,node,peer,received,margin_db,format\r\n"
      "\"at the gate,\r\nby the \"\"big\"\" tree\",1,2,1,1,11,1\r\n"
      "\"unclosed,2,2,1,1,12,1\r\n"
      "5\" whip,3,2,1,1,13,1\r\n";
  desk.write("s.csv", text);
  const auto rows =
      survey::read_survey(desk / "s.csv", [](const std::string& warning) { FAIL() << warning; });
  ASSERT_EQ(rows.size(), 3);
  EXPECT_EQ(rows[0].margin_db, 11);
  desk.write("s.csv", text + ",4,2,1,1,high,1\r\n");
  expect_refusal("survey report s.csv", "s.csv:7: margin_db");
}

}  // namespace
}  // namespace talkaround::test
