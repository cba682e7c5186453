#include <fmt/core.h>

#include "air/links.hpp"
#include "air/terrain.hpp"
#include "bench/known_ground.hpp"
#include "core/csv_table.hpp"
#include "tests/support/story.hpp"
#include "tests/survey/survey_desk.hpp"

namespace talkaround::test {
namespace {

using bench::KnownGround;
using nlohmann::json;
using testing::HasSubstr;

class SurveyCoverage : public SurveyDesk {
 protected:
  struct Score {
    double rms_db = 0;
    double within_sigma_percent = 0;
  };

  /// A coarse map takes no time, and changes no other figure.
  json fit(const std::string& arguments) const {
    return answer("coverage --out fit --overwrite --cell-m 60 " + arguments);
  }

  void write_points(const std::vector<Position>& places) const {
    std::string text = "latitude_deg,longitude_deg\n";
    for (const Position place : places) {
      const GeoPoint point = KnownGround::frame.point_of(place);
      text += fmt::format("{:.7f},{:.7f}\n", point.latitude_deg, point.longitude_deg);
    }
    desk.write("points.csv", text);
  }

  std::vector<double> predicted(const std::string& column) const {
    CsvTable table(desk / "fit/predicted.csv",
                   [](const auto& names) { return names.back() == "sigma_db"; });
    std::vector<double> values;
    table.each_row([&] { values.push_back(table.number(column).value_or(NAN)); });
    return values;
  }

  Score score(const KnownGround& truth, const std::vector<Position>& places) const {
    const std::vector<double> margins_db = predicted("margin_db");
    const std::vector<double> sigmas_db = predicted("sigma_db");
    EXPECT_EQ(margins_db.size(), places.size());
    const auto count = static_cast<double>(places.size());
    Score score;
    for (std::size_t index = 0; index < places.size(); ++index) {
      const double error_db = margins_db.at(index) - truth.margin_db(places[index]);
      score.rms_db = std::hypot(score.rms_db, error_db / std::sqrt(count));
      score.within_sigma_percent += std::abs(error_db) < sigmas_db.at(index) ? 100 / count : 0;
    }
    return score;
  }

  double raster_at(const std::string& options, Position place) const {
    const GeoPoint point = KnownGround::frame.point_of(place);
    return std::stod(desk.run(fmt::format("gdallocationinfo -valonly -wgs84 {} {} {}", options,
                                          point.longitude_deg, point.latitude_deg))
                         .out);
  }

  const KnownGround ground{{.exponent = 3.5, .shadowing_db = 6, .shadowing_distance_m = 60}, 28, 1};
};

// One ground's own hills move its exponent by about 0.2, so the figures are means over several.
TEST_F(SurveyCoverage, RecoversTheGroundAlthoughHalfTheBeaconsAreMissed) {
  std::vector<json> fits;
  for (std::uint64_t seed = 1; seed <= 4; ++seed) {
    const KnownGround each({.exponent = 3.5, .shadowing_db = 6, .shadowing_distance_m = 60}, 28,
                           seed);
    desk.write("walk.csv", each.survey_csv(bench::lawnmower(2000, 10, 1000)));
    ASSERT_GT(answer("report walk.csv").at("links").at(0).at("missed_percent"), 50);
    fits.push_back(fit("walk.csv"));
  }
  const auto mean_of = [&](const std::string& figure) {
    double sum = 0;
    for (const json& each : fits) {
      sum += each.at(json::json_pointer(figure)).get<double>();
    }
    return sum / static_cast<double>(fits.size());
  };
  EXPECT_NEAR(mean_of("/exponent"), 3.5, 0.25);
  EXPECT_NEAR(mean_of("/shadowing_db"), 6, 0.6);
  EXPECT_NEAR(mean_of("/correlation_m"), 60, 15);
  for (const auto& [percent, sigmas] :
       {std::pair("50", 0.0), std::pair("90", 1.282), std::pair("99", 2.326)}) {
    const double true_m = 100 * std::pow(10, (28 - 6 * sigmas) / 35);
    EXPECT_NEAR(mean_of(std::string("/range_m/") + percent), true_m, 0.1 * true_m) << percent;
  }
  // The same rows with the misses left out, as a fit that ignores them would see it.
  edit("walk.csv", "$4", "heard.csv");
  EXPECT_LT(fit("heard.csv").at("exponent"), 2.8);
}

TEST_F(SurveyCoverage, PredictsOffTheTrackWithAnHonestSigmaAndAnHonestError) {
  desk.write("walk.csv", ground.survey_csv(bench::lawnmower(800, 16, 4000)));
  const std::vector<Position> places = bench::scattered({}, 800, 1000);
  write_points(places);
  const json found = fit("walk.csv --at points.csv");
  const auto [rms_db, within_sigma_percent] = score(ground, places);
  EXPECT_LT(rms_db, 0.7 * 6);
  EXPECT_NEAR(within_sigma_percent, 69, 9);
  // From its neighbour three metres away, a reading is predicted to under 2 dB.
  EXPECT_GT(found.at("cross_validated_rms_db"), 0.85 * rms_db);
  EXPECT_LT(found.at("cross_validated_rms_db"), 0.8 * found.at("line_rms_db").get<double>());
}

TEST_F(SurveyCoverage, TellsFadingFromShadowing) {
  desk.write("walk.csv", ground.survey_csv(bench::lawnmower(700, 8, 8000), true));
  const json found = fit("walk.csv");
  EXPECT_NEAR(found.at("fading_db"), 5.6, 0.8);
  EXPECT_NEAR(found.at("shadowing_db"), 6, 1.2);
}

TEST_F(SurveyCoverage, TerrainPredictsAShadowThatNobodyWalkedThrough) {
  // Two ridges of 40 m run north and south, 400 m to each side of the site.
  std::string grid = "ncols 101\nnrows 101\nxllcenter -84.265\nyllcenter 36.575\ncellsize 0.0003\n";
  for (int cell = 0; cell < 101 * 101; ++cell) {
    grid += std::abs(cell % 101 - 50) == 15 ? "40 " : "0 ";
  }
  desk.write("ridges.asc", grid);
  const auto ridges = std::make_shared<air::Terrain>(
      std::make_shared<air::Raster>(desk / "ridges.asc"), KnownGround::frame);
  const KnownGround hilly({.exponent = 2.5, .shadowing_db = 3, .obstacles = {ridges}}, 62, 2);
  std::vector<Position> walked = bench::lawnmower(2000, 10, 1500);
  std::erase_if(walked, [](Position place) { return place.x_m < -300; });
  desk.write("walk.csv", hilly.survey_csv(walked));
  const std::vector<Position> behind = bench::scattered({-700, 0}, 400, 100);
  write_points(behind);

  fit("walk.csv --at points.csv");
  EXPECT_GT(score(hilly, behind).rms_db, 10);
  EXPECT_NEAR(fit("walk.csv --at points.csv --terrain ridges.asc").at("terrain_factor"), 1, 0.15);
  EXPECT_LT(score(hilly, behind).rms_db, 4.5);

  // A scenario on that fit counts the ridge, and only once.
  const experiment::Scenario scenario =
      scenario_of(fmt::format(R"(duration_s = 1
      propagation = {{coverage = "{}", draw_unknown = false}}
      node = [{{name = "a", position_m = [0, 0]}}, {{name = "b", position_m = [{}, {}]}}])",
                              (desk / "fit").string(), behind[0].x_m, behind[0].y_m));
  EXPECT_NEAR(air::Links(scenario.world).margin_db(0, 1, 0), predicted("margin_db").at(0), 0.1);

  desk.write("far.csv", hilly.survey_csv(bench::lawnmower(4000, 4, 200)));
  expect_refusal("survey coverage far.csv --out far --terrain ridges.asc", "is outside ridges.asc");
}

TEST_F(SurveyCoverage, TheGeoTiffLiesWhereThePredictionsDoAndMasksTheRest) {
  std::vector<Position> walked = bench::lawnmower(1000, 10, 1500);
  std::erase_if(walked, [](Position place) { return place.x_m > 0 && place.y_m > 0; });
  desk.write("walk.csv", ground.survey_csv(walked));
  const std::vector<Position> places{{-400, 300}, {300, -200}, {-100, -100}, {450, 450}};
  write_points(places);
  EXPECT_THAT(done("survey coverage walk.csv --out fit --at points.csv --cell-m 8").err,
              HasSubstr("1 of the 4 points"));
  EXPECT_EQ(desk.run("gdalsrsinfo -o epsg fit/coverage.tif").out, "\nEPSG:4326\n\n");
  desk.run("gdal_translate -b mask fit/coverage.tif mask.tif");
  for (std::size_t index = 0; index < places.size(); ++index) {
    EXPECT_NEAR(raster_at("-b 1 fit/coverage.tif", places[index]), predicted("margin_db").at(index),
                1);
    EXPECT_NEAR(raster_at("-b 2 fit/coverage.tif", places[index]), predicted("sigma_db").at(index),
                1);
    EXPECT_EQ(raster_at("mask.tif", places[index]), index < 3 ? 255 : 0);
  }
}

TEST_F(SurveyCoverage, KeepsThePointsOwnColumnsAndOrderAndEarlierResults) {
  desk.write("walk.csv", ground.survey_csv(bench::lawnmower(800, 6, 300)));
  desk.write("points.csv",
             "Name;Longitude_deg;latitude_deg;margin_db\n\"far, "
             "east\";-84,246;36,59;3\nlost;;;\nnear;-84,2495;36,59;\n");
  fit("walk.csv --at points.csv");
  EXPECT_THAT(
      desk.read("fit/predicted.csv"),
      testing::MatchesRegex("Name,Longitude_deg,latitude_deg,given_margin_db,margin_db,sigma_db\n"
                            "\"far, east\",-84.246,36.59,3,[-0-9.]+,[0-9.]+\nlost,,,,,\nnear,.*"));
  EXPECT_GT(predicted("margin_db").at(2), predicted("margin_db").at(0) + 10);
  expect_refusal("survey coverage walk.csv --out fit", "already exists");
  expect_refusal("survey coverage walk.csv --out fit --overwrite --at fit/predicted.csv",
                 "is also an input");
}

TEST_F(SurveyCoverage, FindsTheSiteOfAFirstReleaseFileOrAsksForIt) {
  const auto write_as_first_release = [&](const std::vector<Position>& places) {
    desk.write("new.csv", ground.survey_csv(places));
    desk.run_script("cut -d, -f1-17 new.csv > old.csv");
  };
  write_as_first_release(bench::scattered({400, 100}, 500, 300));
  const json site = fit("old.csv").at("site_deg");
  EXPECT_LT(distance_m(GeoPoint{site.at(0), site.at(1)}, KnownGround::frame.origin), 1);

  // A straight road has two sides.
  std::vector<Position> road = bench::lawnmower(1500, 1, 300);
  std::ranges::for_each(road, [](Position& place) { place.y_m = 150; });
  write_as_first_release(road);
  expect_refusal("survey coverage old.csv --out road", "--site LAT,LON");
  expect_refusal("survey coverage old.csv --out road --site 36.6,-84.2", "does not fit");
  EXPECT_EQ(fit("old.csv --site 36.59,-84.25").at("site_deg"), json({36.59, -84.25}));
}

TEST_F(SurveyCoverage, RefusesWhatCannotBeMapped) {
  desk.write("walk.csv", ground.survey_csv(bench::lawnmower(800, 6, 300)));
  const auto expect_refused = [&](const std::string& program, const std::string& more,
                                  const std::string& cause) {
    edit("walk.csv", program, "bad.csv");
    expect_refusal("survey coverage --out fit bad.csv " + more, cause);
  };
  expect_refused(R"({ $12 = $13 = $23 = $24 = ""; print })", "", "no positions");
  expect_refused(R"({ $4 = 0; $5 = ""; print })", "", "measured in 0 places");
  expect_refused(R"({ $23 = "36.7"; $1 += 99; print })", "walk.csv", "choose with --site");
  expect_refused("1", "--direction to-site", "add the site's file");
  expect_refused("1", "--cell-m 0.1", "a million cells");
  EXPECT_FALSE(std::filesystem::exists(desk / "fit"));
}

TEST_F(SurveyCoverage, TheSitesFileGetsItsDeadZonesFromTheWalkersFile) {
  desk.write("s.toml", R"(duration_s = 100
    engine = "bursts"
    propagation = {transmit_power_dbm = -5, shadowing_db = 3}
    node = [{name = "a", survey = "beacon", position_m = [0, 0], transmit_power_dbm = 1},
            {name = "b", survey = "answer", position_m = [50, 0], waypoints_m = [[1300, 0], [0, 900]], speed_kmh = 100}])");
  done("run s.toml --out run");
  // A real site knows only where the walker was last heard.
  edit("run/survey-a.csv",
       "$4 { north = $23; east = $24 } { $23 = north; $24 = east; $1 += 500; print }", "site.csv");
  EXPECT_THAT(done("survey coverage site.csv --out alone --cell-m 60").err,
              HasSubstr("lacks dead zones"));
  desk.write("points.csv", "0,0.003\n");
  EXPECT_NEAR(fit("site.csv run/survey-b.csv --at points.csv").at("reverse_gain_db"), -6, 0.3);
  const double from_site_db = predicted("margin_db").at(0);
  EXPECT_NEAR(fit("site.csv run/survey-b.csv --at points.csv --direction to-site").at("furthest_m"),
              1300, 5);
  EXPECT_NEAR(predicted("margin_db").at(0), from_site_db - 6, 0.5);
}

}  // namespace
}  // namespace talkaround::test
