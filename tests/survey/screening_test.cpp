// Drive tests with the faults of real loggers, each against the same drive without them.
#include <fmt/core.h>

#include "core/geo.hpp"
#include "core/random.hpp"
#include "tests/survey/survey_desk.hpp"

namespace talkaround::test {
namespace {

using nlohmann::json;
using testing::HasSubstr;

class FaultyDrive : public SurveyDesk {
 protected:
  /// A spiral with a row every 10 s: time, count, lat, lon, rssi. Half have a margin at 1,000 m.
  void write_drive(const std::string& name, int rows, double furthest_m,
                   double deviation_db) const {
    Random random(3);
    std::string text = "time,n,lat,lon,rssi\n";
    for (int row = 0; row < rows; ++row) {
      const double range_m = std::lerp(50, furthest_m, 1.0 * row / rows);
      const GeoPoint point = LocalFrame{{47.3, 8.2}}.point_of(
          {range_m * std::sin(0.07 * row), range_m * std::cos(0.07 * row)});
      const double level =
          std::round(-120 - 35 * std::log10(range_m / 1000) + deviation_db * random.normal());
      text +=
          fmt::format("{},{},{:.6f},{:.6f},{}\n", 1'714'816'800 + 10 * row, row, point.latitude_deg,
                      point.longitude_deg, level < -120 ? "" : fmt::format("{}", level));
    }
    desk.write(name, text);
  }

  /// Here too, awk must not round a position to three places.
  void spoil(const std::string& program, const std::string& header = "time,n,lat,lon,rssi") const {
    ASSERT_EQ(desk.run_script("echo " + header +
                              " > bad.csv; awk -F, -v OFS=, -v CONVFMT=%.6f 'NR == 1 { next } " +
                              program + "' drive.csv >> bad.csv")
                  .status,
              0);
  }

  static std::string importing(const std::string& arguments) {
    return "survey import --site 47.3,8.2 --sensitivity -120 --out s.csv --overwrite " + arguments;
  }

  /// The report's link, and the coverage.
  std::pair<json, json> fits(const std::string& arguments) const {
    done(importing(arguments));
    return {answer("report s.csv --html r.html --overwrite").at("links").at(0),
            answer("coverage s.csv --out map --overwrite --cell-m 300")};
  }

  static void expect_same_ranges(const std::pair<json, json>& found,
                                 const std::pair<json, json>& clean) {
    for (const char* percent : {"50", "90"}) {
      const double of_report = clean.first.at("path_loss").at("range_m").at(percent);
      const double of_coverage = clean.second.at("range_m").at(percent);
      EXPECT_NEAR(found.first.at("path_loss").at("range_m").at(percent), of_report,
                  0.1 * of_report);
      EXPECT_NEAR(found.second.at("range_m").at(percent), of_coverage, 0.1 * of_coverage);
    }
  }
};

TEST_F(FaultyDrive, WrongFixesAndLevelsAreLeftOutAndNamed) {
  write_drive("drive.csv", 120, 750, 3);
  const auto clean = fits("drive.csv");
  EXPECT_NEAR(clean.second.at("range_m").at("50"), 1000, 100);
  EXPECT_EQ(clean.first.at("left_out"), json::array());
  struct Fault {
    const char* program;
    int rows;
    const char* cause;
  };
  for (const auto& [program, rows, cause] : std::vector<Fault>{
           {"$2 == 0 { $3 = 47.52 } 1", 1, "the fix"},
           {"$2 == 30 { $3 = 0.00002; $4 = -0.00001 } 1", 1, "the fix"},
           {"$2 >= 40 && $2 < 70 { $3 += 0.01 } 1", 30, "the fix"},
           {"$2 == 20 { n = $3; e = $4 } $2 > 20 && $2 < 50 { $3 = n; $4 = e } 1", 30, "the fix"},
           {"$2 == 80 { n = $3; e = $4 } $2 > 80 { $3 = n; $4 = e } 1", 40, "the fix"},
           {"$2 % 40 == 35 { $5 = 0 } 1", 3, "fits neither"},
           {"$2 % 5 < 3 { $5 = -24 } 1", 72, "sticks"},
           {"$2 >= 60 && $2 < 90 { $5 = -97 } 1", 30, "sticks"},
           {"$2 % 20 == 9 && $2 < 60 { $5 = -32768 } 1", 3, "strong before and after"}}) {
    SCOPED_TRACE(program);
    spoil(program);
    const auto found = fits("bad.csv");
    expect_same_ranges(found, clean);
    EXPECT_LT(found.second.at("furthest_m"), 760);
    for (const json& left_out : {found.first.at("left_out"), found.second.at("left_out")}) {
      ASSERT_EQ(left_out.size(), 1);
      EXPECT_NEAR(left_out[0].at("rows"), rows, 0.1 * rows);
      EXPECT_THAT(left_out[0].at("cause"), HasSubstr(cause));
    }
  }
  spoil("$2 == 7 { $5 = 2147483647 } 1");
  EXPECT_THAT(done(importing("bad.csv")).err,
              HasSubstr("1 row is left out, as a level such as 2147483647"));
  expect_same_ranges(fits("bad.csv"), clean);
}

TEST_F(FaultyDrive, AShadowARestAPauseSpotsAndAChangeOfPaceAreNoFaults) {
  write_drive("drive.csv", 120, 750, 3);
  for (const char* program :
       {"$2 > 10 && $2 < 30 { $5 -= 25 } 1",
        "{ $1 += $2 > 50 ? 400 : 0 } $2 == 50 { for (i = 0; i < 40; ++i) { print; $1 += 10 } } 1",
        "$2 < 40 || $2 > 70",
        "$2 % 9 == 0 { for (i = 0; i < 8; ++i) { $1 = 1714816800 + ++t; $3 += 0.00001; print } }",
        "$2 < 90 { $1 += 100 * ($2 - 90) } 1"}) {
    spoil(program);
    done(importing("bad.csv"));
    const json link = answer("report s.csv --html r.html --overwrite").at("links").at(0);
    EXPECT_EQ(link.at("left_out"), json::array()) << program;
    EXPECT_EQ(link.at("no_range"), json()) << program;
  }
}

TEST_F(FaultyDrive, LostPacketsAreFoundFromACounterOrABeatAndElseThereIsNoFigure) {
  write_drive("drive.csv", 250, 1800, 6);
  const auto clean = fits("drive.csv");
  for (const auto& [program, header, more] : std::vector<std::array<std::string, 3>>{
           {R"($5 != "")", "time,fcnt,lat,lon,rssi", ""},
           {R"($5 != "" { $2 = "seq " $2; print })", "time,note,lat,lon,rssi", ""},
           {R"($5 != "" { $2 = sprintf("A7%02X", ($2 + 100) % 256); print })",
            "time,payload,lat,lon,rssi", ""},
           {R"($5 != "")", "time,n,lat,lon,rssi", " --column sequence=n"},
           {R"($5 != "")", "time,n,lat,lon,rssi", " --interval-s 10"},
           {R"($5 == "" { $5 = 0 } 1)", "time,n,lat,lon,rssi", ""}}) {
    SCOPED_TRACE(program + more);
    spoil(program, header);
    const auto found = fits("bad.csv" + more);
    expect_same_ranges(found, clean);
    EXPECT_NEAR(found.first.at("missed_percent"), clean.first.at("missed_percent"), 5);
  }
  for (const char* header : {"time,n,lat,lon,rssi", "t,n,lat,lon,rssi"}) {
    spoil(R"($5 != "")", header);
    done(importing("bad.csv"));
    const json link = answer("report s.csv --html r.html --overwrite").at("links").at(0);
    EXPECT_TRUE(link.at("missed_percent").is_null() && link.at("path_loss").is_null()) << header;
    expect_refusal("survey coverage s.csv --out other", "--column sequence=NAME");
  }
  EXPECT_EQ(fits("bad.csv --complete").first.at("missed"), 0);
  expect_refusal(importing("bad.csv --interval-s 10"), "needs each row's time");
  expect_refusal(importing("bad.csv --column sequence=t"), "counts up");
}

TEST_F(FaultyDrive, TwoStationsAreNeverOneLinkUnasked) {
  write_drive("drive.csv", 120, 750, 3);
  const auto clean = fits("drive.csv");
  for (const std::string column : {"GatewayID", "heard_at"}) {
    spoil(R"({ print $0, "north"; $5 = -110 - $2 % 7; print $0, "south" })",
          "time,n,lat,lon,rssi," + column);
    expect_refusal(importing("bad.csv"), "--where \"" + lower_case(column) + "=north\"");
    expect_refusal(importing("bad.csv --where " + column + "=west"), "north (120 rows)");
    EXPECT_THAT(done(importing("bad.csv --where '" + column + "=*'")).err,
                HasSubstr("wrote 240 rows"));
  }
  EXPECT_EQ(fits("bad.csv --where heard_at=North"), clean);
  expect_refusal(importing("bad.csv --where heard_by=north"), "did you mean");
}

TEST_F(FaultyDrive, ARangeThatTheRowsCannotSupportIsNeverGiven) {
  write_drive("drive.csv", 120, 750, 3);
  for (const auto& [program, cause] :
       {std::pair(R"($5 != "" { $5 = -200 - $5; print })", "does not clearly fall"),
        std::pair("$2 > 70", "factor of two")}) {
    spoil(program);
    const auto [link, coverage] = fits("bad.csv");
    EXPECT_TRUE(link.at("path_loss").is_null());
    EXPECT_THAT(link.at("no_range"), HasSubstr(cause));
    EXPECT_EQ(coverage.at("range_m"), json({{"50", nullptr}, {"90", nullptr}, {"99", nullptr}}));
    expect_refusal("survey relays map --out plan --route 47.3,8.2,47.32,8.2", cause);
  }
  spoil("$2 < 40");
  EXPECT_TRUE(fits("bad.csv").second.at("range_m").at("50").is_null());
  spoil("$2 > 80 { $3 += 0.2 } 1");
  done(importing("bad.csv"));
  expect_refusal("survey coverage s.csv --out other", "either side may be the wrong one");
}

TEST_F(FaultyDrive, RowsOnAVoidOfTheTerrainAreLeftOut) {
  write_drive("drive.csv", 120, 750, 3);
  std::string grid =
      "ncols 31\nnrows 31\nxllcenter 8.185\nyllcenter 47.285\ncellsize 0.001\nNODATA_value -9999\n";
  for (int cell = 0; cell < 31 * 31; ++cell) {
    grid += cell % 31 == 19 ? "-9999 " : "400 ";
  }
  desk.write("ground.asc", grid);
  done(importing("drive.csv --frequency 450MHz"));
  const json fit = answer("coverage s.csv --out map --cell-m 300 --terrain ground.asc");
  EXPECT_THAT(fit.at("left_out").at(0).at("cause"), HasSubstr("void"));
  EXPECT_NEAR(fit.at("range_m").at("50"), 1000, 100);
  EXPECT_EQ(fit.at("sensitivity"), -120);
}

TEST_F(FaultyDrive, JoinedNamesAndUnknownTimesAreReadAndATrackIsToldWhatItIsFor) {
  write_drive("drive.csv", 30, 750, 3);
  spoil(R"($2 < 2 { $1 = "??:??:??" } 1)", "FirstSeen,n,CurrentLatitude,CurrentLongitude,RSSI");
  EXPECT_THAT(done(importing("bad.csv")).err, HasSubstr("latitude=currentlatitude"));
  desk.write("walk.gpx", "<gpx/>");
  expect_refusal(importing("walk.gpx"), "a node's `track`");
}

TEST_F(FaultyDrive, ALogWithFewRowsIsReplayedAtItsOwnPace) {
  desk.write("slow.csv",
             "time,lat,lon,rssi\n0,47.301,8.2,-90\n30,47.302,8.2,-126\n60,47.303,8.2,-100\n4000,47."
             "304,8.2,-126\n");
  done(importing("slow.csv"));
  desk.write("call.toml", R"(duration_s = 100
    engine = "bursts"
    node = [{name = "a"}, {name = "b"}]
    link = [{between = ["a", "b"], survey = "s.csv"}]
    event = [{at_s = 1, node = "a", do = "talk", for_s = 2}, {at_s = 31, node = "a", do = "talk", for_s = 2},
             {at_s = 80, node = "a", do = "talk", for_s = 2}, {at_s = 92, node = "a", do = "talk", for_s = 2}])");
  const json spurts = json::parse(done("run call.toml --json").out).at("spurts");
  ASSERT_EQ(spurts.size(), 4);
  for (std::size_t index = 0; index < spurts.size(); ++index) {
    EXPECT_NEAR(spurts[index].at("listeners").at("b").at("heard_percent"), index % 2 == 0 ? 100 : 0,
                2)
        << index;
  }
}

}  // namespace
}  // namespace talkaround::test
