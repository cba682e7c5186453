#include <fmt/core.h>

#include "air/links.hpp"
#include "bench/known_ground.hpp"
#include "core/files.hpp"
#include "tests/support/story.hpp"
#include "tests/survey/survey_desk.hpp"

namespace talkaround::test {
namespace {

using bench::KnownGround;
using nlohmann::json;
using testing::HasSubstr;

class SurveyedGround : public SurveyDesk {
 protected:
  KnownGround fitted(std::uint64_t seed) const {
    KnownGround ground({.exponent = 3.5, .shadowing_db = 6}, 28, seed);
    desk.write("walk.csv", ground.survey_csv(walked));
    done("survey coverage walk.csv --out fit --overwrite --cell-m 100");
    return ground;
  }

  json plan(const std::string& arguments) const {
    return answer("relays fit --out plan --overwrite " + arguments);
  }

  /// Of a scenario on the fit, in which the base is at the site.
  air::Links links_to(Position place, const std::vector<std::string>& overrides = {}) const {
    return air::Links(scenario_of(fmt::format(R"(duration_s = 1
        propagation.coverage = "{}"
        node = [{{name = "base", position_deg = [36.59, -84.25]}}, {{name = "scout", position_m = [{}, {}]}}])",
                                              (desk / "fit").string(), place.x_m, place.y_m),
                                  overrides)
                          .world);
  }

  static std::string typed(Position place) {
    const GeoPoint point = KnownGround::frame.point_of(place);
    return fmt::format("{},{}", point.latitude_deg, point.longitude_deg);
  }

  const std::vector<Position> walked = bench::lawnmower(2000, 10, 1200);
};

TEST_F(SurveyedGround, AScenarioHasTheMeasuredMarginsWhereTheSurveyWent) {
  const KnownGround ground = fitted(1);
  int compared = 0;
  for (std::size_t index = 0; index < walked.size(); index += 23) {
    if (const double true_db = ground.margin_db(walked[index]); true_db > 3 && true_db < 38) {
      EXPECT_NEAR(links_to(walked[index]).margin_db(0, 1, 0), true_db, 3) << index;
      ++compared;
    }
  }
  EXPECT_GT(compared, 6);
}

TEST_F(SurveyedGround, EquipmentProfileAndSeedChangeWhatTheyShould) {
  fitted(1);
  const auto margin_db = [&](const std::vector<std::string>& overrides) {
    return links_to({1500, 1500}, overrides).margin_db(0, 1, 0);
  };
  const double usual_db = margin_db({});
  EXPECT_NEAR(margin_db({"node.base.transmit_power_dbm=26"}), usual_db + 6, 0.01);
  EXPECT_NEAR(margin_db({"propagation.transmit_power_dbm=26"}), usual_db, 0.01);
  EXPECT_NEAR(margin_db({"profile=narrow"}), usual_db + 7.9, 0.5);
  EXPECT_NE(margin_db({"seed=2"}), usual_db);
  const double expected_db = margin_db({"propagation.draw_unknown=false"});
  EXPECT_EQ(margin_db({"propagation.draw_unknown=false", "seed=2"}), expected_db);
  EXPECT_NEAR(expected_db, 28 - 35 * std::log10(21.2), 3);

  desk.write("s.toml",
             "duration_s = 1\npropagation.coverage = 'fit/coverage.json'\nnode = [{name = 'a', "
             "position_m = [0, 0]}]");
  EXPECT_THAT(done("check s.toml --set profile=narrow").err,
              HasSubstr("surveyed with the profile wide"));
  expect_refusal("check s.toml --set propagation.exponent=3", "the coverage fit gives the loss");
  desk.write("fit/coverage.json", R"({"format": 1})");
  expect_refusal("check s.toml", "is not a fit");
}

TEST_F(SurveyedGround, ThePredictedShareOfAnAreaIsWithinFivePointsOfTheTruth) {
  const std::vector<Position> targets = bench::scattered({}, 2000, 2000);
  for (const std::uint64_t seed : {11, 12}) {
    const KnownGround ground = fitted(seed);
    const json planned = plan("--count 3 " + bench::area_option({}, 2000));
    const std::vector<Position> relays = bench::relays_in(planned.dump());
    ASSERT_EQ(relays.size(), 3);
    const double true_percent = ground.covered_percent(targets, relays);
    EXPECT_NEAR(planned.at("covered_percent"), true_percent, 5);
    EXPECT_NEAR(planned.at("direct_percent"), ground.covered_percent(targets, {}), 5);
    EXPECT_GT(true_percent, ground.covered_percent(targets, {}) + 25);
  }
}

TEST_F(SurveyedGround, ALongRouteGetsAChainAndANearOneNoRelay) {
  fitted(1);
  const json chain = plan("--count 4 --route " + typed({1400, 0}) + ',' + typed({1400, 300}));
  EXPECT_LT(chain.at("direct_percent"), 10);
  EXPECT_GT(chain.at("covered_percent"), 90);
  EXPECT_NE(chain.at("relays").back().at("via"), "base");
  EXPECT_TRUE(
      plan("--count 2 --route " + typed({20, 0}) + ',' + typed({60, 0})).at("relays").empty());

  const json placed =
      plan(fmt::format("--count 2 {} --candidates {},{}", bench::area_option({}, 2000),
                       typed({0, 100}), typed({3000, 0})));
  const std::vector<Position> relays = bench::relays_in(placed.dump());
  ASSERT_EQ(relays.size(), 1);
  EXPECT_LT(distance_m(relays[0], {0, 100}), 1);
}

TEST_F(SurveyedGround, APlanSaysWhatItRestsOnAndKeepsItsRelaysApart) {
  fitted(1);
  const json planned =
      plan(fmt::format("--count 2 --relay-gain-db -3 {} --candidates {},{}",
                       bench::area_option({}, 2000), typed({0, 100}), typed({10, 100})));
  EXPECT_EQ(planned.at("relays").size(), 1);
  EXPECT_EQ(planned.at("relay_gain_db"), -3);
  EXPECT_EQ(planned.at("direction"), "from-site");
  EXPECT_THAT(
      planned.at("assumptions").dump(),
      testing::AllOf(HasSubstr("-3 dB against the site's"), testing::Not(HasSubstr("both ways"))));
  EXPECT_THAT(planned.at("warnings").dump(), HasSubstr("the other direction is unknown"));
}

TEST_F(SurveyedGround, TheImportAndTheFitOfAnEarlierReleaseGiveTheirOwnFigures) {
  const std::filesystem::path data = source_folder / "tests/data";
  const json earlier = json::parse(read_text_file(data / "earlier-coverage.json"));
  const json again =
      answer("coverage --out fit --cell-m 100 " + (data / "earlier-import.csv").string());
  EXPECT_NEAR(again.at("range_m").at("90"), earlier.at("range_m").at("90"), 5);
  EXPECT_EQ(again.at("sensitivity"), -120);
  desk.write("route.gpx",
             "<gpx version='1.1'><rte><rtept lat='47.3' lon='8.2'/><rtept lat='47.315' "
             "lon='8.2'/></rte></gpx>");
  const json planned =
      answer("relays --out plan --route route.gpx " + (data / "earlier-coverage.json").string());
  // That release's own plan for the same route.
  EXPECT_NEAR(planned.at("direct_percent"), 53.1, 0.3);
  EXPECT_NEAR(planned.at("covered_percent"), 96.3, 0.3);
}

TEST_F(SurveyedGround, AnAreaIsTheSameAsCornersAsCsvAndAsGeoJson) {
  fitted(1);
  const auto direct_percent = [&](const std::string& area) {
    return plan("--count 0 --area " + area).at("direct_percent").get<double>();
  };
  const std::string outer =
      "[[-84.26, 36.58], [-84.24, 36.58], [-84.24, 36.6], [-84.26, 36.6], [-84.26, 36.58]]";
  const std::string hole =
      "[[-84.255, 36.585], [-84.245, 36.585], [-84.245, 36.595], [-84.255, 36.595]]";
  desk.write("a.csv", "lat,lon\n36.58,-84.26\n36.58,-84.24\n36.6,-84.24\n36.6,-84.26\n");
  desk.write("a.geojson", R"({"features": [{"geometry": {"type": "Polygon", "coordinates": [)" +
                              outer + "]}}]}");
  desk.write("ring.geojson",
             R"({"type": "MultiPolygon", "coordinates": [[)" + outer + ',' + hole + "]]}");
  const double of_box = direct_percent("36.58,-84.26,36.6,-84.24");
  EXPECT_NEAR(direct_percent("a.csv"), of_box, 0.2);
  EXPECT_NEAR(direct_percent("a.geojson"), of_box, 0.2);
  EXPECT_LT(direct_percent("ring.geojson"), of_box - 10);

  expect_refusal("survey relays fit --out plan --area a.csv", "already exists");
  expect_refusal("survey relays fit --out other", "--area or --route");
  expect_refusal("survey relays fit --out other --route a.geojson", "has no LineString");
  expect_refusal("survey relays fit --out other --area -84.26,36.58,-84.24,36.6",
                 "km from the site");
  expect_refusal("survey relays fit --out other --area 36.58,-84.26", "next to no ground");
}

TEST_F(SurveyedGround, TheExamplesOwnCommandsLeadFromADriveToAPlanThatItsScenarioConfirms) {
  std::filesystem::copy(source_folder / "scenarios/survey-ground.toml",
                        desk / "survey-ground.toml");
  const Outcome outcome = desk.run_script("sed -n 's/^#   //p' survey-ground.toml | sh -e");
  ASSERT_EQ(outcome.status, 0) << outcome.out << outcome.err;
  const auto reached_percent = [&](const std::string& folder) {
    const json listeners =
        json::parse(desk.read(folder + "/report.json")).at("spurts").at(1).at("listeners");
    int reached = 0;
    for (int place = 1; place <= 40; ++place) {
      reached += listeners.at(fmt::format("place{}", place)).at("heard_percent") >= 90 ? 1 : 0;
    }
    return 2.5 * reached;
  };
  const json planned = json::parse(desk.read("map/relays.json"));
  // Forty listeners give a share to about six points, and they need less margin than was asked for.
  EXPECT_GT(reached_percent("check"), planned.at("covered_percent").get<double>() - 10);
  desk.run("talkaround run map/relays.toml --out off --set relay.policy=off");
  EXPECT_LT(reached_percent("off"), reached_percent("check") - 10);
}

}  // namespace
}  // namespace talkaround::test
