// Radios and interferers on other frequencies, and amplifiers, in both engines.
#include <gmock/gmock.h>

#include <regex>

#include "tests/support/program.hpp"
#include "tests/support/saleh.hpp"
#include "tests/support/story.hpp"

namespace talkaround::test {
namespace {

constexpr std::array<std::string_view, 2> both_engines{"engine=samples", "engine=bursts"};

/// a talks to b at 6 dB. The beacons of c leave no gap that a could keep to.
Story beside_a_neighbour(std::string_view engine, double offset_hz, double margin_db,
                         std::vector<std::string> more = {}) {
  more.emplace_back(engine);
  return Story(fmt::format(R"(duration_s = 3
    profile = "narrow"
    write_audio = false
    node = [{{name = "a"}}, {{name = "b"}},
            {{name = "c", group = "y", frequency_hz = {}, survey = "beacon", interval_ms = 50}}]
    link = [{{between = ["a", "b"], margin_db = 6}}, {{from = "c", to = "b", margin_db = {}}}]
    event = [{{at_s = 0.3, node = "a", do = "talk", for_s = 2.4}}])",
                           450e6 + offset_hz, margin_db),
               more);
}

double heard_percent(const Story& story) {
  return 100.0 * story.heard(0, "b").frames_received / story.spurt(0).frames_said;
}

TEST(Neighbours, AHundredHertzIsNoIsolation) {
  for (const std::string_view engine : both_engines) {
    EXPECT_LT(heard_percent(beside_a_neighbour(engine, 100, 90)), 20) << engine;
  }
}

TEST(Neighbours, AnAmplifierSpoilsTheNextChannelAndTheLossNamesIt) {
  for (const std::string_view engine : both_engines) {
    SCOPED_TRACE(engine);
    std::vector<std::string> amplifier{"node.c.amplifier.model=rapp",
                                       "node.c.amplifier.back_off_db=4"};
    const Story plain = beside_a_neighbour(engine, 25e3, 80, amplifier);
    EXPECT_LT(heard_percent(plain), 30);
    const experiment::Blame blame = plain.heard(0, "b").losses.at(0).blame;
    EXPECT_EQ(blame.cause, experiment::Cause::interference);
    EXPECT_EQ(blame.why, "interference from c (25 kHz above) on a to b");
    EXPECT_EQ(heard_percent(beside_a_neighbour(engine, 500e3, 80, amplifier)), 100);
    amplifier.emplace_back("node.c.amplifier.linearise=true");
    EXPECT_EQ(heard_percent(beside_a_neighbour(engine, 25e3, 80, amplifier)), 100);
  }
}

TEST(Neighbours, ARadioThatIsTunedALittleOffIsStillHeard) {
  for (const std::string_view engine : both_engines) {
    const Story story(R"(duration_s = 1
      radio.clock_tolerance_ppm = 0
      node = [{name = "a", frequency_hz = "450.001 MHz"}, {name = "b"}]
      link = [{between = ["a", "b"], margin_db = 20}]
      event = [{at_s = 0.1, node = "a", do = "talk", for_s = 0.6}])",
                      {std::string(engine)});
    EXPECT_EQ(heard_percent(story), 100) << engine;
    EXPECT_NEAR(story.events("b", "heard").at(0).at("cfo_hz"), 1000, 20) << engine;
  }
}

TEST(Neighbours, AnInterfererWithAFrequencyStaysWhenANodeRetunes) {
  const std::string toml = R"(duration_s = 2
    node = [{name = "a"}, {name = "b"}]
    link = [{between = ["a", "b"], margin_db = 6}]
    event = [{at_s = 0, node = "a", do = "tune", frequency_hz = 450.25e6},
             {at_s = 0, node = "b", do = "tune", frequency_hz = 450.25e6},
             {at_s = 0.3, node = "a", do = "talk", for_s = 1.2}]
    [[interferer]]
    kind = "fm"
    deviation_hz = 75e3
    over_noise_db = 100
    nodes = ["b"]
  )";
  for (const std::string_view engine : both_engines) {
    const auto heard_with = [&](const std::string& key) {
      return heard_percent(Story(toml + key, {std::string(engine)}));
    };
    EXPECT_EQ(heard_with("frequency_hz = 450e6"), 100) << engine;
    EXPECT_LT(heard_with("frequency_hz = 450.25e6"), 30) << engine;
    EXPECT_LT(heard_with("offset_hz = 0"), 30) << engine;
  }
}

TEST(Amplifiers, KeepTheMeanOutputAndBothEnginesReadTheirDistortionAlike) {
  const auto margin_db = [](std::string_view engine, double link_db) {
    return Story(fmt::format(R"(duration_s = 2
      profile = "narrow"
      amplifier = {{model = "rapp", back_off_db = 3}}
      node = [{{name = "a"}}, {{name = "b"}}]
      link = [{{between = ["a", "b"], margin_db = {}}}]
      event = [{{at_s = 0.1, node = "a", do = "talk", for_s = 1.5}}])",
                             link_db),
                 {std::string(engine)})
        .heard(0, "b")
        .relay_value_db.value_or(0);
  };
  EXPECT_NEAR(margin_db(both_engines[0], 5), 5, 0.4);
  EXPECT_LT(margin_db(both_engines[0], 35), 28);
  EXPECT_NEAR(margin_db(both_engines[1], 35), margin_db(both_engines[0], 35), 0.7);
}

TEST(Amplifiers, CopiesFromDifferentOnesStillAddUp) {
  const Desk desk;
  desk.write("saleh.csv", Saleh{-12}.csv());
  const std::string toml = fmt::format(R"(duration_s = 10
    profile = "narrow"
    write_audio = false
    relay.policy = "cooperative"
    node = [{{name = "a"}}, {{name = "b"}},
            {{name = "r1", amplifier = {{model = "rapp", back_off_db = 3}}}},
            {{name = "r2", amplifier = {{file = "{0}", back_off_db = 3, linearise = true}}}},
            {{name = "r3", amplifier = {{file = "{0}", back_off_db = 6}}}}]
    link = [{{between = ["a", "r1"], margin_db = 20}}, {{between = ["a", "r2"], margin_db = 20}},
            {{between = ["a", "r3"], margin_db = 20}}, {{between = ["b", "r1"], margin_db = 10}},
            {{between = ["b", "r2"], margin_db = 10}}, {{between = ["b", "r3"], margin_db = 10}}]
    event = [{{at_s = 0.1, node = "a", do = "talk", for_s = 9}}])",
                                       (desk / "saleh.csv").string());
  const Story story(toml);
  ASSERT_GT(story.report().summary.bursts_per_frame, 3);
  const Story linear(std::regex_replace(toml, std::regex(R"(, amplifier = \{[^}]*\})"), ""));
  EXPECT_GE(heard_percent(story), heard_percent(linear) - 3);
  EXPECT_GT(heard_percent(story), 90);
}

struct Beside {
  std::string profile;
  std::string toml;
};

class BothEngines : public testing::TestWithParam<Beside> {};

TEST_P(BothEngines, AgreeWithinFivePointsBesideAnFmRadio) {
  const auto heard_in = [](std::string_view engine) {
    const Story story(fmt::format(R"(duration_s = {}
      profile = "{}"
      write_audio = false
      relay.policy = "off"
      node = [{{name = "a"}}, {{name = "b"}}]
      event = [{{at_s = 0.5, node = "a", do = "talk", for_s = 120}}]
      [[link]]
      from = "b"
      to = "a"
      margin_db = 30
      [[link]]
      from = "a"
      to = "b"
      margin_db = 10
      [[interferer]]
      kind = "fm"
      nodes = ["b"]
      {})",
                                  GetParam().profile.starts_with("wide") ? 40 : 120,
                                  GetParam().profile, GetParam().toml),
                      {std::string(engine)});
    return heard_percent(story);
  };
  const double as_samples = heard_in(both_engines[0]);
  ASSERT_THAT(as_samples, testing::AllOf(testing::Gt(5), testing::Lt(97)));
  EXPECT_NEAR(heard_in(both_engines[1]), as_samples, 5);
}

INSTANTIATE_TEST_SUITE_P(
    EveryProfile, BothEngines,
    testing::Values(Beside{"narrow", "offset_hz = 12500\nover_noise_db = 70"},
                    Beside{"narrow-12", "offset_hz = 12500\nover_noise_db = 82"},
                    Beside{"narrow-opus", "offset_hz = 12500\nover_noise_db = 70"},
                    Beside{"wide", "offset_hz = 25000\nover_noise_db = 85"},
                    Beside{"wide-opus", "offset_hz = 25000\nover_noise_db = 80"}),
    [](const auto& each) {
      std::string name = each.param.profile;
      std::ranges::replace(name, '-', '_');
      return name;
    });

}  // namespace
}  // namespace talkaround::test
