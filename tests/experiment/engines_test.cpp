// The bursts engine against the sample engine, which is its reference.
#include <gmock/gmock.h>

#include "bench/link_trial.hpp"
#include "core/files.hpp"
#include "experiment/run/emulation.hpp"
#include "experiment/run/modelled_radio.hpp"
#include "tests/support/program.hpp"
#include "tests/support/story.hpp"

namespace talkaround::test {
namespace {

struct Hardship {
  std::string name;
  double margin_db;
  std::string more_toml;
};

/// The talker always hears its listener well, so only the speech is in doubt.
class OneLink : public testing::TestWithParam<Hardship> {
 protected:
  static Story run(const std::string& engine, const Hardship& hardship) {
    return Story(fmt::format(R"(duration_s = 24
      engine = "{}"
      write_audio = false
      relay.policy = "off"
      node = [{{name = "a", clock_error_ppm = 0}}, {{name = "b", clock_error_ppm = 1}}]
      link = [{{from = "a", to = "b", margin_db = {}}}, {{from = "b", to = "a", margin_db = 40}}]
      event = [{{at_s = 0, node = "a", do = "talk", for_s = 24}}]
      {})",
                             engine, hardship.margin_db, hardship.more_toml));
  }

  static bench::Statistic margins_read_db(const Story& story) {
    bench::Statistic read_db;
    for (const nlohmann::json& heard : story.events("b", "heard")) {
      if (heard.at("message") == "voice") {
        read_db.values.push_back(heard.at("margin_db"));
      }
    }
    return read_db;
  }
};

TEST_P(OneLink, LosesAsManyBurstsAndReadsTheSameMarginsInBothEngines) {
  const Story samples = run("samples", GetParam());
  const Story bursts = run("bursts", GetParam());
  const bench::Statistic real_db = margins_read_db(samples);
  const bench::Statistic modelled_db = margins_read_db(bursts);
  const double real_share =
      static_cast<double>(real_db.values.size()) / samples.spurt(0).frames_sent;
  ASSERT_THAT(real_share, testing::AllOf(testing::Gt(0.2), testing::Lt(0.95)));
  EXPECT_NEAR(static_cast<double>(modelled_db.values.size()) / bursts.spurt(0).frames_sent,
              real_share, 0.1);
  EXPECT_NEAR(modelled_db.mean(), real_db.mean(), 0.6);
  EXPECT_NEAR(modelled_db.deviation(), real_db.deviation(), 0.1 + 0.25 * real_db.deviation());
}

INSTANTIATE_TEST_SUITE_P(
    Engines, OneLink,
    testing::Values(
        Hardship{"Weak", -1, ""},
        Hardship{"Walking", 3, "channel = {fading = 'rayleigh', speed_kmh = 5}"},
        Hardship{"Driving", 3, "channel = {fading = 'rayleigh', speed_kmh = 120}"},
        Hardship{"Echoes", 3, "channel = {fading = 'typical-urban', speed_kmh = 30}"},
        Hardship{"Noise", 9, "interferer = [{kind = 'noise', over_noise_db = 9.5, nodes = ['b']}]"},
        Hardship{
            "Fm", 0,
            "interferer = [{kind = 'fm', offset_hz = 25e3, over_noise_db = 30, nodes = ['b']}]"},
        Hardship{
            "Impulses", 0,
            "interferer = [{kind = 'impulses', per_s = 5000, over_noise_db = 30, nodes = ['b']}]"}),
    [](const auto& each) { return each.param.name; });

/// What `c` decodes of bursts that `a`, `b` and itself send. A payload is its sender's number.
class SharedAir : public testing::Test {
 protected:
  /// Each sender goes this share of a burst late.
  static std::vector<int> senders_decoded(double margin_of_b_db,
                                          const std::map<std::size_t, double>& lateness) {
    const experiment::Scenario scenario = scenario_of(fmt::format(
        R"(duration_s = 1
        node = [{{name = "a"}}, {{name = "b"}}, {{name = "c"}}]
        link = [{{between = ["a", "c"], margin_db = 20}}, {{between = ["b", "c"], margin_db = {}}}])",
        margin_of_b_db));
    air::BurstAir air(scenario.world, experiment::modelled_receiver_of(scenario));
    const air::ModelledFormat& format = air.receiver().formats.front();
    for (const auto& [site, share] : lateness) {
      const double first = scenario.world.sites[site].clock.sample_at(0.1) + share * format.samples;
      air.transmit(site, std::llround(first),
                   Bytes(format.payload_bytes, static_cast<std::uint8_t>(site)), 0);
    }
    std::vector<int> senders;
    air.deliver_until(1, [&](std::size_t site, const air::Reception& reception) {
      if (site == 2) {
        senders.push_back(reception.payload.front());
      }
    });
    return senders;
  }
};

TEST_F(SharedAir, TheStrongerBurstCapturesTheReceiverWhicheverBeganFirst) {
  EXPECT_THAT(senders_decoded(8, {{0, 0}, {1, 0.1}}), testing::ElementsAre(0));
  EXPECT_THAT(senders_decoded(32, {{0, 0}, {1, 0.1}}), testing::ElementsAre(1));
}

TEST_F(SharedAir, AnOverlapCountsByHowMuchItCovers) {
  EXPECT_THAT(senders_decoded(26, {{0, 0}, {1, 0.3}}), testing::ElementsAre(1));
  EXPECT_THAT(senders_decoded(26, {{0, 0}, {1, 0.99}}), testing::ElementsAre(0, 1));
}

TEST_F(SharedAir, ARadioIsDeafOnlyWhileItSends) {
  EXPECT_THAT(senders_decoded(0, {{0, 0}, {2, 0.2}}), testing::IsEmpty());
  EXPECT_THAT(senders_decoded(0, {{0, 0}, {2, 1.1}}), testing::ElementsAre(0));
}

std::vector<std::string> event_lines(const experiment::Scenario& scenario, bool never_sleeps) {
  const ScratchFolder folder;
  std::vector<std::string> lines;
  emulate(scenario, experiment::ResultFolder::claim(folder.path(), scenario, false),
          {.never_sleeps = never_sleeps},
          [&](const observe::Event& event, std::string_view) { lines.push_back(event.line()); });
  return lines;
}

TEST(BurstEngine, ANodeThatSleepsUntilItsDeadlineMissesNothing) {
  for (const std::string name : {"random-networks", "shared-streams", "search", "survey-walk"}) {
    for (const std::string seed : {"seed=1", "seed=2"}) {
      const experiment::Scenario scenario = scenario_of(
          read_text_file(source_folder / "scenarios" / (name + ".toml")), {"engine=bursts", seed});
      const std::vector<std::string> asleep = event_lines(scenario, false);
      const std::vector<std::string> awake = event_lines(scenario, true);
      ASSERT_GT(awake.size(), 300) << name;
      const auto [one, other] = std::ranges::mismatch(asleep, awake);
      EXPECT_EQ(one == asleep.end() ? "" : *one, other == awake.end() ? "" : *other) << name;
    }
  }
}

TEST(BurstEngine, AnEventReadsBackFromItsLine) {
  const std::vector<std::string> lines = event_lines(scenario_of(chain + R"(duration_s = 2
        engine = "bursts"
        event = [{at_s = 0, node = "a", do = "talk", for_s = 1},
                 {at_s = 1.2, node = "c", do = "text", text = "a \"line\"\nand Zoë's \\"}])"),
                                                     false);
  ASSERT_THAT(lines, testing::Contains(testing::HasSubstr("Zoë")));
  observe::EventParser parser;
  for (const std::string& line : lines) {
    ASSERT_EQ(parser.parse(line).line(), line);
  }
}

}  // namespace
}  // namespace talkaround::test
