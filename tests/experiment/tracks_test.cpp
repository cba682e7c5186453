#include <fmt/core.h>
#include <gmock/gmock.h>

#include "air/links.hpp"
#include "core/error.hpp"
#include "tests/support/program.hpp"
#include "tests/support/story.hpp"

namespace talkaround::test {
namespace {

using testing::HasSubstr;

class NodeTrack : public testing::Test {
 protected:
  // At the equator, a thousandth of a degree to the east.
  static constexpr double step_m = 111.32;

  experiment::Scenario read(const std::string& nodes, const std::string& more = "") const {
    desk.write("t.toml",
               "duration_s = 2\npropagation.origin_deg = [0, 9]\nnode = [" + nodes + "]\n" + more);
    return experiment::read_scenario(settings::read_settings(desk / "t.toml"), desk / "t.toml");
  }

  double east_m(const std::string& keys, double time_s) const {
    return read("{name = 'a', " + keys + "}").world.sites.at(0).track.value().at(time_s).x_m;
  }

  void expect_refusal(const std::string& keys, const std::string& cause) const {
    EXPECT_THAT([&] { east_m(keys, 0); }, testing::ThrowsMessage<InputError>(HasSubstr(cause)))
        << keys;
  }

  /// A step in 10 s, a rest of 20 s, and two steps in 5 s.
  static std::string walk(const char* point, int minute = 0) {
    std::string text;
    for (const auto& [second, longitude] :
         {std::pair(0, 9.0), {10, 9.001}, {30, 9.001}, {35, 9.003}}) {
      text += fmt::format(fmt::runtime(point),
                          fmt::format("2024-05-04T10:{:02}:{:02}Z", minute, second), longitude);
    }
    return text;
  }

  static std::string gpx_track(const std::string& name, int minute = 0) {
    return "<trk><name>" + name + "</name><trkseg>" +
           walk("<trkpt lat='0' lon='{1}'><time>{0}</time></trkpt>", minute) + "</trkseg></trk>";
  }

  void write_gpx(const std::string& tracks) const {
    desk.write("w.gpx",
               "<?xml version='1.0'?><gpx version='1.1' creator='t' "
               "xmlns='http://www.topografix.com/GPX/1/1'>" +
                   tracks + "</gpx>");
  }

  void write_kml(const std::string& geometry) const {
    desk.write("w.kml",
               "<?xml version='1.0'?><kml xmlns='http://www.opengis.net/kml/2.2' "
               "xmlns:gx='http://www.google.com/kml/ext/2.2'>"
               "<Document><Placemark><name>walk</name>" +
                   geometry + "</Placemark></Document></kml>");
  }

  Desk desk;
};

TEST_F(NodeTrack, KeepsItsTimesAndRestsInEveryForm) {
  write_gpx(gpx_track("walk"));
  write_kml("<gx:Track>" + walk("<when>{0}</when>") + walk("<gx:coord>{1} 0 0</gx:coord>") +
            "</gx:Track>");
  desk.write("w.csv", "Time;Lat;Lon\n" + walk("{0};0;{1}\n"));
  for (const std::string file : {"w.gpx", "w.kml", "w.csv"}) {
    const air::Track track =
        read("{name = 'a', track = '" + file + "'}").world.sites.at(0).track.value();
    for (const auto& [time_s, steps] :
         {std::pair(0.0, 0.0), {5, 0.5}, {12, 1}, {29, 1}, {32.5, 2}, {99, 3}}) {
      EXPECT_NEAR(track.at(time_s).x_m, steps * step_m, 0.1) << file << " at " << time_s;
    }
  }
  EXPECT_NEAR(east_m("track = 'w.csv', departs_s = 100", 105), step_m / 2, 0.1);
  EXPECT_NEAR(east_m("track = 'w.csv', track_from_s = 30", 2.5), 2 * step_m, 0.1);
}

TEST_F(NodeTrack, ThoseOfOneOutingKeepInStep) {
  write_gpx(gpx_track("ana", 1) + gpx_track("ben"));
  const air::World world = read(
                               "{name = 'a', track = 'w.gpx', track_name = 'ana'}, {name = 'b', "
                               "track = 'w.gpx', track_name = 'ben'}")
                               .world;
  EXPECT_NEAR(world.sites[0].track->at(65).x_m, step_m / 2, 0.1);
  EXPECT_NEAR(world.sites[1].track->at(5).x_m, step_m / 2, 0.1);
  expect_refusal("track = 'w.gpx'", R"(track_name must be one of its tracks: "ana", "ben")");
}

TEST_F(NodeTrack, ADrawnLineNeedsASpeedAndWhatIsNoTrackIsRefused) {
  write_kml("<LineString><coordinates>9,0 9.01,0</coordinates></LineString>");
  EXPECT_NEAR(east_m("track = 'w.kml', speed_kmh = 36", 7), 70, 0.1);
  expect_refusal("track = 'w.kml'", "it has no times, so give speed_kmh");
  expect_refusal("track = 'w.kml', position_m = [0, 0]", "the track says where it is");
  expect_refusal("track_from_s = 3", "needs a track");
  write_gpx("<wpt lat='0' lon='9'/>");
  expect_refusal("track = 'w.gpx'", "no track, route or line");
  desk.write("w.gpx", "not a track");
  expect_refusal("track = 'w.gpx'", "GDAL cannot read");
  desk.write("w.csv", "time,lat,lon\n10:00,0,9\nsoon,0,9.1\n");
  expect_refusal("track = 'w.csv'", "w.csv:3");
}

TEST_F(NodeTrack, AFixThatJumpsIsLeftOutWithAWarning) {
  std::string text = "time,lat,lon\n";
  for (int row = 0; row < 30; ++row) {
    text += fmt::format("{},0,{}\n", 10 * row, row == 0 ? 9.3 : 9 + 0.001 * row);
  }
  desk.write("w.csv", text);
  EXPECT_THAT(read("{name = 'a', track = 'w.csv'}").warnings,
              testing::ElementsAre(HasSubstr("1 of its 30 fixes")));
  EXPECT_NEAR(east_m("track = 'w.csv'", 0), step_m, 0.1);
}

TEST_F(NodeTrack, DopplerFollowsTheMotionUnlessItIsSet) {
  desk.write("w.csv", "time,lat,lon\n" + walk("{0},0,{1}\n"));
  const std::string nodes = "{name = 'a', track = 'w.csv'}, {name = 'b', position_m = [0, 50]}";
  const auto speed_kmh = [&](const std::string& keys, double from_s) {
    air::Links links(read(nodes, "[channel]\nfading = 'rayleigh'\n" + keys).world);
    const air::Channel& channel = *links.channel_between(0, 1);
    // Clarke's gain changes by 2 pi f / sqrt 2 a second, as a root mean square.
    constexpr double look_s = 1e-3;
    constexpr int looks = 4000;
    double squares = 0;
    for (int look = 0; look < looks; ++look) {
      squares += std::norm(channel.gain_at(from_s + (look + 1) * look_s) -
                           channel.gain_at(from_s + look * look_s));
    }
    const double doppler_hz = std::sqrt(2 * squares / looks) / look_s / two_pi;
    EXPECT_NEAR(channel.doppler_hz(from_s + 1), doppler_hz, 0.25 * doppler_hz);
    return channel.doppler_hz(from_s + 1) / air::doppler_hz(1, 450e6);
  };
  EXPECT_NEAR(speed_kmh("", 1), 3.6 * step_m / 10, 0.1);
  EXPECT_NEAR(speed_kmh("", 15), 5, 0.1);
  EXPECT_NEAR(speed_kmh("", 30.5), 3.6 * 2 * step_m / 5, 0.1);
  EXPECT_NEAR(speed_kmh("speed_kmh = 20", 30.5), 20, 0.1);
}

}  // namespace
}  // namespace talkaround::test
