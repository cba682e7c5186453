// Each model against its textbook value, as a scenario states it.
#include <gmock/gmock.h>

#include "air/links.hpp"
#include "core/files.hpp"
#include "tests/support/program.hpp"
#include "tests/support/story.hpp"

namespace talkaround::test {
namespace {

using testing::HasSubstr;

// Friis at 450 MHz over 1 km, and the textbook's kTB at 125 ksymbol/s with 8 dB and an Es/N0 of 1.2
// dB.
constexpr double kilometre_loss_db = 85.5;
constexpr double sensitivity_dbm = -114.18;

class World : public testing::Test {
 protected:
  experiment::Scenario read(const std::string& toml) const {
    desk.write("w.toml", "duration_s = 2\n" + toml);
    return experiment::read_scenario(settings::read_settings(desk / "w.toml"), desk / "w.toml");
  }

  double margin_db(const std::string& toml, std::size_t from = 0, std::size_t to = 1,
                   double time_s = 0) const {
    return air::Links(read(toml).world).margin_db(from, to, time_s);
  }

  std::string refusal_of(const std::string& toml) const {
    try {
      read(toml);
    } catch (const InputError& error) {
      return error.what();
    }
    return "accepted";
  }

  /// A strip along the equator, 101 cells of 0.001 degrees, at sea level but for the cells given.
  void write_ground(const std::map<int, int>& heights_m) const {
    std::string row;
    for (int column = 0; column <= 100; ++column) {
      row += fmt::format("{} ", heights_m.contains(column) ? heights_m.at(column) : 0);
    }
    desk.write("ground.asc",
               fmt::format("ncols 101\nnrows 3\nxllcorner 8.9995\nyllcorner -0.0015\ncellsize "
                           "0.001\nNODATA_value -9999\n{0}\n{0}\n{0}\n",
                           row));
  }

  /// 10 km apart, at the cells 5 and 95.
  static std::string masts(double height_m, const std::string& terrain) {
    return fmt::format(
        "propagation = {{exponent = 2{1}}}\nnode = [{{name = 'west', position_deg = [0, 9.005], "
        "antenna_height_m = {0}}}, "
        "{{name = 'east', position_deg = [0, 9.095], antenna_height_m = {0}}}]\n",
        height_m, terrain.empty() ? "" : ", terrain = '" + terrain + "'");
  }

  double diffraction_db(double height_m, const std::string& terrain = "ground.asc") const {
    return margin_db(masts(height_m, "")) - margin_db(masts(height_m, terrain));
  }

  /// A second of what the first node receives of the interferers, over its noise.
  std::vector<Sample> interference(const std::string& keys) const {
    const air::World world = read("node = [{name = 'a'}]\ninterferer = [{" + keys + "}]").world;
    std::vector<Sample> samples(sample_rate_hz);
    Random random(1);
    for (std::size_t first = 0; first < samples.size(); first += 1000) {
      world.sites[0].interferers.at(0).add_to(std::span(samples).subspan(first, 1000),
                                              static_cast<double>(first) / sample_rate_hz, random);
    }
    for (Sample& sample : samples) {
      sample /= static_cast<float>(db_to_amplitude(air::noise_dbfs));
    }
    return samples;
  }

  Desk desk;
};

double mean_power_db(std::span<const Sample> samples) {
  double energy = 0;
  for (const Sample sample : samples) {
    energy += std::norm(sample);
  }
  return power_to_db(energy / static_cast<double>(samples.size()));
}

/// The lowest and the highest instantaneous frequency.
std::pair<double, double> swing_hz(std::span<const Sample> samples) {
  std::vector<double> frequencies_hz;
  for (std::size_t i = 1; i < samples.size(); ++i) {
    frequencies_hz.push_back(std::arg(samples[i] * std::conj(samples[i - 1])) / two_pi *
                             sample_rate_hz);
  }
  const auto [lowest, highest] = std::ranges::minmax(frequencies_hz);
  return {lowest, highest};
}

TEST_F(World, EachEndBringsItsOwnPowerGainAndNoise) {
  const std::string toml = R"(propagation.exponent = 2
    node = [{name = "base", position_m = [0, 0], transmit_power_dbm = 40, antenna_gain_db = 6, noise_figure_db = 3},
            {name = "hand", position_m = [600, 800], antenna_gain_db = -2}])";
  EXPECT_NEAR(margin_db(toml, 0, 1), 40 + 6 - 2 - kilometre_loss_db - sensitivity_dbm, 0.1);
  EXPECT_NEAR(margin_db(toml, 1, 0), 20 + 6 - 2 - kilometre_loss_db - (sensitivity_dbm - 5), 0.1);
}

TEST_F(World, HeightWinsWhatThePlaneEarthGivesButNeverBeatsFreeSpace) {
  const auto at = [&](double height_m) {
    return margin_db(
        fmt::format("propagation = {{exponent = 4, height_gain_db = 20}}\n"
                    "node = [{{name = 'a', position_m = [0, 0], antenna_height_m = {}}}, {{name = "
                    "'b', position_m = [1000, 0]}}]",
                    height_m));
  };
  EXPECT_NEAR(at(3) - at(1.5), 6.02, 0.01);
  EXPECT_NEAR(at(10'000), 20 - kilometre_loss_db - sensitivity_dbm, 0.1);
}

TEST_F(World, DegreesGiveTheTrueDistanceAlsoOverTheDateLine) {
  // A minute of latitude is a nautical mile. One of longitude is half that, at 60 degrees.
  for (const auto& [first, second, apart_m] :
       {std::tuple("40, -111", "40.016667, -111", 1852.0),
        std::tuple("60, 179.99", "60, -179.993333", 926.0)}) {
    EXPECT_NEAR(margin_db(fmt::format("propagation.exponent = 2\nnode = [{{name = 'a', "
                                      "position_deg = [{}]}}, {{name = 'b', position_deg = [{}]}}]",
                                      first, second)),
                20 - kilometre_loss_db - 20 * std::log10(apart_m / 1000) - sensitivity_dbm, 0.1);
  }
  const LocalFrame frame{{-33.9, 151.2}};
  const GeoPoint back = frame.point_of(frame.position_of({-34.2, 150.7}));
  EXPECT_LT(distance_m(back, {-34.2, 150.7}), 0.01);
}

TEST_F(World, AWallCostsItsLossOnceAndOnlyWhileItIsInTheWay) {
  const std::string nodes =
      "node = [{name = 'a', position_m = [0, 0]}, {name = 'b', position_m = [0, 100], waypoints_m "
      "= [[400, 100]], speed_kmh = 720}]\n";
  const std::string walled = nodes +
                             "wall = [{from_m = [-50, 50], to_m = [0, 50], loss_db = 15}, {from_m "
                             "= [0, 50], to_m = [50, 50], loss_db = 15},"
                             "{from_m = [-9, 200], to_m = [9, 200], loss_db = 40}]";
  EXPECT_NEAR(margin_db(nodes) - margin_db(walled), 15, 1e-9);
  EXPECT_NEAR(margin_db(nodes) - margin_db(walled, 1, 0), 15, 1e-9);
  EXPECT_EQ(margin_db(nodes, 0, 1, 1), margin_db(walled, 0, 1, 1));
}

// P.526 adds (1 - exp(-L/6)) (10 + 0.02 d) to a knife edge's loss L. The earth's bulge at the
// middle of 10 km is 1.5 m, and there v is 0.0346 for each metre. The losses are from Fresnel's
// integrals.
TEST_F(World, ARidgeDiffractsAsAKnifeEdge) {
  const auto with_correction = [](double edge_db) {
    return edge_db + (1 - std::exp(-edge_db / 6)) * 10.2;
  };
  for (const auto& [ridge_m, edge_db] :
       {std::pair(0, 0.0), std::pair(99, 6.2), std::pair(127, 13.8), std::pair(185, 22.5)}) {
    write_ground({{50, ridge_m}});
    EXPECT_NEAR(diffraction_db(100), with_correction(edge_db), 0.5) << ridge_m;
  }
}

TEST_F(World, TwoRidgesActAsOneWhereTheHorizonsCross) {
  write_ground({{35, 140}, {65, 140}});
  const double two_db = diffraction_db(100);
  write_ground({{50, 160}});
  EXPECT_NEAR(two_db, diffraction_db(100), 0.2);
  EXPECT_GT(two_db, 25);
}

TEST_F(World, TheEarthItselfGrazesThePathAtTheRadioHorizon) {
  write_ground({});
  // The horizon is at 4.12 sqrt(h) km, so two antennas of 1.47 m just see each other over 10 km.
  EXPECT_NEAR(diffraction_db(1.47), 6 + (1 - std::exp(-1)) * 10.2, 0.2);
}

TEST_F(World, TheSameGroundGivesTheSameLossInAnyFormatProjectionOrUnit) {
  write_ground({{49, 185}, {50, 185}, {51, 185}});
  ASSERT_EQ(desk.run_script(R"(set -e
    gzip -k ground.asc
    gdal_translate -q -a_srs EPSG:4326 ground.asc degrees.tif
    gdalwarp -q -t_srs EPSG:32632 -tr 30 30 degrees.tif utm.tif
    gdal_translate -q -ot Int16 -scale 0 100 0 1000 -a_scale 0.1 degrees.tif scaled.tif
    gdal_translate -q -of VRT -ot Float32 -scale 0 0.3048 0 1 degrees.tif feet.vrt
    sed -i 's|<ComplexSource>|<UnitType>ft</UnitType>&|' feet.vrt)")
                .status,
            0);
  const double expected_db = diffraction_db(100);
  EXPECT_GT(expected_db, 30);
  for (const std::string file :
       {"ground.asc.gz", "degrees.tif", "utm.tif", "scaled.tif", "feet.vrt"}) {
    EXPECT_NEAR(diffraction_db(100, file), expected_db, 0.2) << file;
  }
  EXPECT_THAT(read(masts(100, "feet.vrt")).input_files, testing::Contains(desk / "degrees.tif"));
}

TEST_F(World, APlaceWithNoGroundIsRefusedByName) {
  write_ground({{95, -9999}});
  EXPECT_THAT(refusal_of(masts(2, "ground.asc")),
              HasSubstr("east at 0.00000, 9.09500 is on a void in"));
  write_ground({{50, -32768}});
  EXPECT_THAT(read(masts(2, "ground.asc")).warnings,
              testing::ElementsAre(HasSubstr("a void lies between west and east")));
  const std::string car = "propagation.terrain = 'ground.asc'\n[[node]]\nname = 'car'\n";
  EXPECT_THAT(refusal_of(car + "position_deg = [9.01, 0]"),
              HasSubstr("car at 9.01000, 0.00000 is outside"));
  EXPECT_THAT(
      refusal_of(car + "position_deg = [0, 9.01]\nwaypoints_deg = [[0, 9.09]]\nspeed_kmh = 9"),
      HasSubstr("car would cross a void"));
  EXPECT_THAT(refusal_of(car + "position_m = [0, 0]"),
              HasSubstr("terrain needs positions in degrees"));
  EXPECT_THAT(refusal_of(masts(2, "w.toml")), HasSubstr("GDAL finds no heights in"));
}

TEST_F(World, AKeyThatLacksAnotherSaysWhich) {
  for (const auto& [toml, complaint] : std::map<std::string, std::string>{
           {"node = [{name = 'a', speed_kmh = 5}]",
            "speed_kmh = 5: needs a position_m and waypoints_m"},
           {"node = [{name = 'a', position_m = [0, 0], speed_kmh = 5}]",
            "speed_kmh = 5: needs waypoints_m"},
           {"node = [{name = 'a', interval_ms = 100}]", "needs survey"},
           {"node = [{name = 'a', position_deg = [-111, 40]}]", "the latitude comes first"},
           {"node = [{name = 'a', position_deg = [1, 2]}, {name = 'b', position_m = [1, 2]}]",
            "need propagation.origin_deg"},
           {chain + "interferer = [{kind = 'noise', over_noise_db = 3, offset_hz = 5}]",
            R"(needs kind = "tone")"},
           {chain + "interferer = [{kind = 'recording', over_noise_db = 3}]",
            "interferer.file is missing"},
           {"node = [{name = 'a'}, {name = 'b'}]\nlink = [{from = 'a', margin_db = 3}]",
            "link.to is missing"}}) {
    EXPECT_THAT(refusal_of(toml), HasSubstr(complaint));
  }
}

TEST_F(World, ALinkCanGoOneWayAndChangeOneWay) {
  const Story story(R"(
    duration_s = 4
    node = [{name = "a"}, {name = "b"}]
    link = [{from = "a", to = "b", margin_db = 12}]
    event = [{at_s = 0.1, node = "a", do = "talk", for_s = 1.5}, {at_s = 2, do = "set-link", from = "b", to = "a", margin_db = 25},
             {at_s = 2.1, node = "a", do = "talk", for_s = 1.5}])");
  EXPECT_EQ(story.spurt(0).ended_by, "no-ack");
  EXPECT_EQ(story.spurt(1).ended_by, "release");
  EXPECT_NEAR(story.heard(1, "b").relay_value_db.value(), 12, 1);
  EXPECT_NEAR(story.events("a", "heard").at(0).at("margin_db").get<double>(), 25, 1);
}

TEST_F(World, EachEndsSurveyReplaysItsOwnDirection) {
  const Story walk(R"(
    duration_s = 2
    node = [{name = "a", survey = "beacon", position_deg = [47, 8], transmit_power_dbm = 30}, {name = "b", survey = "answer", position_deg = [47.009, 8]}])");
  const std::string replay = fmt::format(
      "node = [{{name = 'a'}}, {{name = 'b'}}]\nlink = [{{from = 'a', to = 'b', survey = '{}'}}, "
      "{{from = 'b', to = 'a', survey = '{}'}}]",
      walk.file("survey-b.csv").string(), walk.file("survey-a.csv").string());
  // Free space for 10 m, and then 35 dB for each of two decades.
  const double weaker_db = 20 - (kilometre_loss_db - 40 + 70) - sensitivity_dbm;
  EXPECT_NEAR(margin_db(replay, 0, 1, 1), weaker_db + 10, 1);
  EXPECT_NEAR(margin_db(replay, 1, 0, 1), weaker_db, 1);
  EXPECT_THAT(read_text_file(walk.file("survey-b.csv")), HasSubstr("47.009"));
}

TEST_F(World, AnFmCarrierHasItsPowerAndSwingsByItsDeviation) {
  desk.run("sox -n -r 8000 whistle.wav synth 2 sine 1000 fade 0.1 2 0.1");
  const auto whistle =
      interference("kind = 'fm', over_noise_db = 30, offset_hz = 25e3, audio = 'whistle.wav'");
  EXPECT_NEAR(mean_power_db(whistle), 30, 0.01);
  EXPECT_NEAR(swing_hz(whistle).first, 22'500, 30);
  EXPECT_NEAR(swing_hz(whistle).second, 27'500, 30);
  const auto [lowest_hz, highest_hz] = swing_hz(interference("kind = 'fm', over_noise_db = 30"));
  EXPECT_THAT(highest_hz - lowest_hz, testing::AllOf(testing::Gt(2000), testing::Le(5001)));
}

TEST_F(World, ImpulsesHaveTheirRateWidthAndPower) {
  std::vector<Sample> samples =
      interference("kind = 'impulses', over_noise_db = 30, per_s = 1000, width_us = 20");
  EXPECT_NEAR(mean_power_db(samples), 30 + power_to_db(1000 * 20e-6), 0.5);
  std::erase(samples, Sample());
  EXPECT_NEAR(mean_power_db(samples), 30, 0.2);
}

TEST_F(World, ARecordingIsResampledScaledAndRepeated) {
  // A tone 10 kHz above the centre, for less than the second that is looked at.
  desk.run("sox -n -r 96000 -c 2 tone.wav synth 0.6 sine 10000 0 25 sine 10000 gain -20");
  const auto samples =
      interference("kind = 'recording', file = 'tone.wav', over_noise_db = 20, offset_hz = 5000");
  EXPECT_NEAR(mean_power_db(samples), 20, 0.1);
  const auto [lowest_hz, highest_hz] = swing_hz(std::span(samples).last(50'000));
  EXPECT_NEAR(lowest_hz, 15'000, 50);
  EXPECT_NEAR(highest_hz, 15'000, 50);
}

TEST_F(World, TheReportGivesSensitivityInDbm) {
  const Story story(
      "duration_s = 0.01\nnode = [{name = 'a', position_m = [0, 0], noise_figure_db = 5}]");
  EXPECT_EQ(nlohmann::json::parse(
                read_text_file(story.file("report.json")))["nodes"]["a"]["sensitivity_dbm"],
            -117.2);
}

}  // namespace
}  // namespace talkaround::test
