#include <gmock/gmock.h>

#include "tests/support/live.hpp"

namespace talkaround::test {
namespace {

using testing::HasSubstr;

/// Radio b has a 12-bit converter, with a on its desk and c far off.
class Overload : public Live {
 protected:
  void SetUp() override {
    Live::SetUp();
    desk.write("air.toml", R"(
      duration_s = 200
      node = [{name = "a"}, {name = "b", front_end = {adc_bits = 12}}, {name = "c"}]
      link = [{between = ["a", "b"], margin_db = 70}, {between = ["b", "c"], margin_db = 20}])");
    start_air();
  }
};

TEST_F(Overload, ANodeCountsClippedSamplesMarksThoseMarginsAndSaysToLowerTheGain) {
  const Process a = desk.start(node("a"));
  const Process b = desk.start(node("b", "--mic none --speaker none --events b.jsonl"));
  const Process c = desk.start(node("c"));
  ASSERT_TRUE(air->prints("joined", 3));
  desk.run("talkaround ctl text far --node c --to 2");
  desk.run("talkaround ctl text near --node a --to 2");
  EXPECT_TRUE(b.prints("lower the gain"));
  const nlohmann::json heard = status("b");
  EXPECT_GT(heard.at("clipped_samples"), 0);
  EXPECT_EQ(heard.at("margins_db").size(), 2);
  EXPECT_EQ(heard.at("clipped_margins"), nlohmann::json::array({1}));
  EXPECT_EQ(status("c").at("clipped_samples"), 0);
  EXPECT_THAT(desk.read("b.jsonl"), HasSubstr(R"("clipped":true)"));
}

TEST_F(Overload, ASurveyMarksItsRowsAndContinuesOneThatHasNoSuchColumn) {
  const Process beacon = desk.start("talkaround survey beacon" + loopback + member("a"));
  ASSERT_TRUE(air->prints("a joined"));
  const std::string listen = "talkaround survey listen --duration-s 0.5" + loopback + member("b");
  for (int part = 0; part < 2; ++part) {
    const Outcome live = desk.run(listen + "--out b.csv");
    EXPECT_THAT(live.err, HasSubstr("lower the gain"));
    EXPECT_THAT(live.out, testing::AllOf(HasSubstr("samples were clipped"), HasSubstr("CLIPPED")));
  }
  EXPECT_THAT(desk.run("talkaround survey report b.csv").out,
              HasSubstr("their margins are lower bounds"));
  const auto link_of = [&](const std::string& file) {
    return nlohmann::json::parse(desk.run("talkaround survey report --json " + file).out)
        .at("links")
        .at(0);
  };
  const int clipped = link_of("b.csv").at("clipped");
  EXPECT_EQ(link_of("b.csv").at("beacons"), clipped);

  // As the first release wrote it.
  const std::string earlier =
      "time_unix_s,node,peer,received,margin_db,level,noise,level_unit,cfo_hz,reverse_received,"
      "reverse_margin_db,latitude_deg,longitude_deg,distance_m,profile,frequency_hz,format\n"
      "1797000000.100,2,1,1,20.1,-41.7,-63.0,dBFS,312,,,,,,wide,,1\n";
  desk.write("earlier.csv", earlier);
  EXPECT_THAT(desk.run(listen + "--out earlier.csv").err, HasSubstr("without the column"));
  EXPECT_THAT(desk.read("earlier.csv"),
              testing::AllOf(testing::StartsWith(earlier), testing::EndsWith(",wide,,1\n")));
  EXPECT_GT(link_of("earlier.csv").at("beacons"), 4);
  desk.write("joined.csv", earlier + desk.read("b.csv"));
  EXPECT_EQ(link_of("joined.csv").at("clipped"), clipped);
}

}  // namespace
}  // namespace talkaround::test
