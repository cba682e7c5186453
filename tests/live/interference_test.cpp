#include <gmock/gmock.h>

#include "tests/support/live.hpp"

namespace talkaround::test {
namespace {

using testing::HasSubstr;

class BesideAnInterferer : public Live {
 protected:
  void SetUp() override {
    Live::SetUp();
    desk.write("air.toml", R"(
      duration_s = 200
      node = [{name = "a"}, {name = "b"}]
      link = [{between = ["a", "b"], margin_db = 10}]
      interferer = [{kind = "tone", offset_hz = 25e3, over_noise_db = 30, nodes = ["b"]},
                    {kind = "impulses", over_noise_db = 45, nodes = ["a"]}])");
    start_air();
  }
};

TEST_F(BesideAnInterferer, ANodeHearsThroughItAndSaysWhatItRemoves) {
  const Process a = desk.start(node("a"));
  const Process b = desk.start(node("b", "--mic none --speaker none --events b.jsonl"));
  ASSERT_TRUE(air->prints("joined", 2));
  desk.run("talkaround ctl press --node a");
  ASSERT_TRUE(plays("b", 20));
  nlohmann::json carriers;
  ASSERT_TRUE(eventually([&] { return !(carriers = status("b").at("interferers")).empty(); }));
  ASSERT_EQ(carriers.size(), 1);
  EXPECT_NEAR(carriers[0].at("offset_hz").get<double>(), 25e3, 300);
  EXPECT_NEAR(carriers[0].at("level_dbfs").get<double>(), -30, 1);
  EXPECT_TRUE(eventually([&] { return status("a").at("impulses_per_s") > 350; }));
  EXPECT_LT(status("a").at("impulses_per_s"), 650);
  EXPECT_TRUE(
      eventually([&] { return desk.read("b.jsonl").find("offsets_hz") != std::string::npos; }));
}

TEST_F(BesideAnInterferer, ASurveyNotesItAndContinuesAFileThatHasNoColumnsForIt) {
  const Process beacon = desk.start("talkaround survey beacon" + loopback + member("a"));
  ASSERT_TRUE(air->prints("a joined"));
  const std::string listen = "talkaround survey listen --duration-s 0.6" + loopback + member("b");
  EXPECT_THAT(desk.run(listen + "--out b.csv").out, HasSubstr("removing +25.0 kHz"));
  EXPECT_THAT(desk.read("b.csv"),
              testing::ContainsRegex(",0,2[45][0-9]{3},[0-9]+,-(29|30)\\.[0-9],,,,emulated,,\n"));
  desk.run_script("cut -d, -f1-18 b.csv > older.csv");
  const std::size_t before = desk.read("older.csv").size();
  ASSERT_EQ(desk.run(listen + "--out older.csv").status, 0);
  EXPECT_GT(desk.read("older.csv").size(), before);
  EXPECT_EQ(desk.run_script("awk -F, '{print NF}' older.csv | sort -u").out, "18\n");
}

}  // namespace
}  // namespace talkaround::test
