#include "core/error.hpp"
#include "core/written_numbers.hpp"
#include "survey/survey_file.hpp"
#include "survey/written_times.hpp"
#include "tests/survey/survey_desk.hpp"

namespace talkaround::test {
namespace {

using testing::HasSubstr;

constexpr double afternoon_s = 1'650'895'952;

class SurveyImport : public SurveyDesk {
 protected:
  std::vector<survey::SurveyRow> imported(const std::string& arguments) const {
    done("survey import " + arguments + " --out s.csv --overwrite --site 40.76,-111.84");
    return survey::read_survey(desk / "s.csv",
                               [](const std::string& warning) { FAIL() << warning; });
  }
};

TEST_F(SurveyImport, ReadsTheSameDriveInEveryToolsForm) {
  desk.write("plain.csv", "time,lat,lon,rssi\n2022-04-25T14:12:32,40.769,-111.84,-81.5\n");
  desk.write("german.csv",
             "Messfahrt 3;;;\r\n\r\nZeit;Breite;L\xe4nge;Pegel\r\n25.04.2022 "
             "14:12:32;40,769;-111,84;-81,5\r\n;;;\r\n");
  desk.write("tabs.txt",
             "Date\tTime\tLatitude (deg)\tLongitude (deg)\tSignal\n4/25/2022\t2:12:32 "
             "PM\t40°46'8.4\"N\t111.84 W\t−81.5 dBm\n");
  desk.write("spaces.dat",
             "# site lat=40.76 lon=-111.84 mast\n# timestamp lat lon margin\n1650895952000  40.769 "
             "-111.84   28.5\n");
  const std::string german =
      "german.csv --sensitivity -110 --column time=Zeit --column latitude=breite --column "
      "longitude=Länge --column level=Pegel";
  desk.run("gzip -k plain.csv");
  for (const std::string arguments :
       {"plain.csv --sensitivity -110", "plain.csv.gz --sensitivity=-110dBm",
        "tabs.txt --sensitivity -110", "spaces.dat", german.c_str()}) {
    SCOPED_TRACE(arguments);
    const std::vector<survey::SurveyRow> rows = imported(arguments);
    ASSERT_EQ(rows.size(), 1);
    EXPECT_EQ(rows[0].time_s, afternoon_s);
    EXPECT_EQ(rows[0].position, (GeoPoint{40.769, -111.84}));
    EXPECT_EQ(rows[0].margin_db, 28.5);
    EXPECT_NEAR(rows[0].distance_m.value(), 999.4, 0.1);
  }
  EXPECT_THAT(done("survey report s.csv").out,
              HasSubstr("Imported from another tool's drive test. 2022-04-25"));
}

TEST_F(SurveyImport, KeepsRowsWithNoSignalOrNoFixAndLevelsBelowSensitivity) {
  desk.write("d.csv",
             "lat,lon,rssi\ndeg,deg,dBm\n40.77,-111.84,\n40.77,-111.84,-999\n40.77,-111.84,NaN\n,,-"
             "70\n0,0,-"
             "70\n40.77,-111.84,-150\n40.7");
  const std::vector<survey::SurveyRow> rows = imported("d.csv --sensitivity -110");
  ASSERT_EQ(rows.size(), 6);
  EXPECT_FALSE(rows[0].margin_db || rows[1].margin_db || rows[2].margin_db);
  EXPECT_FALSE(rows[3].position || rows[4].position);
  EXPECT_EQ(rows[5].margin_db, -40);
  EXPECT_FALSE(imported("d.csv --sensitivity -110 --noise-floor -150").at(5).margin_db);
  EXPECT_THAT(
      done("survey import d.csv --sensitivity -110 --out t.csv").err,
      testing::AllOf(HasSubstr("3 rows have no level"), HasSubstr("d.csv:9: this row is cut short"),
                     HasSubstr("without --site")));
}

TEST_F(SurveyImport, NamesWhatItCannotReadOrDecide) {
  desk.write("d.csv", "tx_lat,tx_lon,rx_lat,rx_lon,rss\n40.77,-111.84,40.76,-111.84,-80\n");
  const std::string bare = "survey import d.csv --out s.csv ";
  const std::string placed = bare + "--column latitude=tx_lat --column longitude=tx_lon ";
  expect_refusal(bare, "could be tx_lat or rx_lat");
  expect_refusal(bare + "--column latitude=tx_latt", "did you mean");
  expect_refusal(bare + "--column height=tx_lat", "one of latitude");
  expect_refusal(placed, "add --sensitivity");
  expect_refusal(placed + "--column margin=rss --sensitivity -110", "--sensitivity is for levels");
  expect_refusal(placed + "--sensitivity -110 --site 40.76,111.84", "south and west are negative");
  desk.write("d.csv", "lat,lon,margin\n40.77,-111.84,8\n40.77,-111.84,weak\n");
  expect_refusal(bare, "d.csv:3: margin = \"weak\"");
  desk.write("d.csv", "lat,lon,margin\n40,77,-111,84,8\n");
  expect_refusal(bare, "d.csv:2: this row has 5 cells");
  EXPECT_FALSE(std::filesystem::exists(desk / "s.csv"));
  desk.write("s.csv", "mine");
  expect_refusal(bare, "already exists");
  expect_refusal("survey import d.csv --out d.csv --overwrite", "is also an input");
}

std::vector<double> times_s(const std::vector<std::string>& cells, std::string& warning,
                            std::optional<survey::DateOrder> order = {}) {
  std::vector<survey::WrittenTime> column(cells.size());
  std::ranges::transform(cells, column.begin(), survey::parse_time);
  return survey::unix_times_s(column, order, [&](const std::string& text) { warning = text; });
}

TEST(WrittenTimes, AllUsualFormsGiveTheSameInstant) {
  for (const std::string text :
       {"2022-04-25 14:12:32", "2022-04-25T14:12:32.000Z", "2022-04-25T08:12:32-06:00",
        "2022-04-25 19:42:32 +0530", "2022/04/25 14:12:32", "2022.04.25_14.12.32",
        "20220425T141232Z", "20220425141232", "25/04/2022 14:12:32", "04/25/22 02:12:32 pm",
        "25-Apr-2022 14:12:32", "Mon Apr 25 14:12:32 UTC 2022", "April 25th, 2022, 2:12:32 PM",
        "25/Apr/2022:14:12:32 +0000", "1650895952", "1650895952000000", "44676.59203704"}) {
    std::string warning;
    EXPECT_NEAR(times_s({text}, warning).at(0), afternoon_s, 0.01) << text;
    EXPECT_EQ(warning, "");
  }
  for (const char* text : {"soon", "2022-02-30 10:00", "2022-04-25 25:00", "13/13/2022", "12:"}) {
    EXPECT_THROW(survey::parse_time(text), InputError) << text;
  }
}

TEST(WrittenTimes, TheColumnSettlesTheOrderOfDayAndMonthOrAWarningSaysSo) {
  constexpr double fourth_of_may_s = 1'651'622'400;
  constexpr double fifth_of_april_s = 1'649'116'800;
  std::string warning;
  EXPECT_EQ(times_s({"04/05/2022", "04/13/2022"}, warning).at(0), fifth_of_april_s);
  EXPECT_EQ(times_s({"04/05/2022"}, warning, survey::DateOrder::month_first).at(0),
            fifth_of_april_s);
  EXPECT_THAT(times_s({"23:59:59", "00:00:01,5"}, warning), testing::ElementsAre(86'399, 86'401.5));
  EXPECT_EQ(warning, "");
  EXPECT_EQ(times_s({"04/05/2022"}, warning).at(0), fourth_of_may_s);
  EXPECT_THAT(warning, HasSubstr("--date-order mdy"));
  EXPECT_THROW(times_s({"13/05/2022", "05/13/2022"}, warning), InputError);
}

TEST(WrittenNumbers, TakeEitherDecimalMarkAndNothingThatIsOnlyPartlyANumber) {
  for (const char* text :
       {"1234567.5", "1234567,5", "1,234,567.5", "1.234.567,5", "+1 234 567,5"}) {
    EXPECT_EQ(parse_number(text), 1'234'567.5) << text;
  }
  for (const char* text : {"", "1,2,3", "12 5", "5 m", "inf"}) {
    EXPECT_EQ(parse_number(text), std::nullopt) << text;
  }
  EXPECT_EQ(parse_degrees("S 0° 30'"), -0.5);
  EXPECT_EQ(parse_degrees("40° 75'"), std::nullopt);
}

}  // namespace
}  // namespace talkaround::test
