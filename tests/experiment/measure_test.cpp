// `measure` on signals whose answers are known in closed form.
#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "core/random.hpp"
#include "tests/support/program.hpp"
#include "tests/support/saleh.hpp"

namespace talkaround::test {
namespace {

class Measure : public testing::Test {
 protected:
  using Signal = std::function<Sample(double time_s)>;

  static Sample tone(double frequency_hz, double level_db, double time_s) {
    return static_cast<float>(0.2 * db_to_amplitude(level_db)) * phasor(frequency_hz * time_s);
  }

  /// On for 50 ms in every 200, with ramps of 0.5 ms.
  static float keying(double time_s) {
    const double inside_s = 0.025 - std::abs(std::fmod(time_s, 0.2) - 0.1);
    return static_cast<float>(std::erfc(-inside_s / 0.25e-3) / 2);
  }

  void record(const Signal& signal, double noise_dbc = -200, double rate = 250e3) {
    rate_hz = rate;
    std::vector<Sample> samples(static_cast<std::size_t>(0.6 * rate_hz));
    for (std::size_t index = 0; index < samples.size(); ++index) {
      samples[index] = signal(static_cast<double>(index) / rate_hz);
    }
    Random(1).add_noise(samples, 0.04 * db_to_power(noise_dbc));
    desk.write("x.cf32",
               {reinterpret_cast<const char*>(samples.data()), samples.size() * sizeof(Sample)});
  }

  nlohmann::json figures_of(const std::string& arguments, int status = 0) const {
    const Outcome outcome = desk.run("talkaround measure --json " + arguments);
    EXPECT_EQ(outcome.status, status) << outcome.err << outcome.out;
    return nlohmann::json::parse(outcome.out);
  }

  nlohmann::json measure(const std::string& options, int status = 0) const {
    return figures_of(fmt::format("x.cf32 --format cf32 --rate {} {}", rate_hz, options), status);
  }

  static auto has_note(const std::string& text) {
    return testing::ResultOf([](const nlohmann::json& found) { return found.at("notes").dump(); },
                             testing::HasSubstr(text));
  }

  Desk desk;
  double rate_hz = 0;
};

TEST_F(Measure, TwoTonesAndASpurAtAnyRateAndOffset) {
  for (const double rate : {96e3, 250e3, 1e6}) {
    const double off_hz = rate > 250e3 ? 300e3 : 0;
    record(
        [&](double t) {
          return tone(off_hz - 2700, 0, t) + tone(off_hz + 3300, 0, t) +
                 tone(off_hz - 27e3, -50, t);
        },
        -200, rate);
    const nlohmann::json found = measure(fmt::format("--spacing-hz 25e3 --offset-hz {}", off_hz));
    EXPECT_NEAR(found.at("occupied_bandwidth_hz"), 6000, 250) << rate;
    EXPECT_NEAR(found.at("adjacent_dbc"), -53.01, 0.05) << rate;
    EXPECT_EQ(found.at("adjacent_is_bound"), false);
    EXPECT_NEAR(found.at("peak_to_mean_db"), 3.02, 0.05) << rate;
    EXPECT_NEAR(found.at("frequency_error_hz"), 300, 3) << rate;
    EXPECT_EQ(found.at("evm_percent"), nullptr);
    EXPECT_THAT(found, has_note("no certification"));
  }
}

TEST_F(Measure, FmHasTheSidebandsOfBesselsFunctions) {
  constexpr double index = 2.5;
  record([](double t) { return 0.2f * phasor(index / two_pi * std::sin(two_pi * 2000 * t)); });
  const auto line = [](int order) { return std::pow(std::cyl_bessel_j(order, index), 2); };
  double margin_db = 100;
  for (int order = 3; order <= 6; ++order) {
    margin_db = std::min(margin_db, -power_to_db(line(order)) - 7.27 * (2 * order - 2.88));
  }
  const nlohmann::json found = measure("--mask fcc-d", 1);
  EXPECT_NEAR(found.at("adjacent_dbc"), power_to_db(line(5) + line(6) + line(7) + line(8)), 0.05);
  EXPECT_NEAR(found.at("occupied_bandwidth_hz"), 16'000, 200);
  EXPECT_NEAR(found.at("peak_to_mean_db"), 0, 0.02);
  EXPECT_NEAR(found.at("mask_margin_db"), margin_db, 0.2);
  EXPECT_EQ(found.at("verdict"), "fail");
}

TEST_F(Measure, EachMaskIsItsRulesFormula) {
  struct Case {
    std::string options;
    double spur_hz;
    double down_db;
  };
  for (const auto& [options, spur_hz, down_db] :
       std::vector<Case>{{"fcc-b", 15e3, 25},
                         {"fcc-b", -30e3, 35},
                         {"fcc-b --power-dbm 40", 55e3, 43 + 10},
                         {"fcc-c", 8e3, 83 * std::log10(8.0 / 5)},
                         {"fcc-c", -17e3, 29 * std::log10(17.0 * 17.0 / 11)},
                         {"fcc-c", 30e3, 50},
                         {"fcc-d", 9e3, 7.27 * (9 - 2.88)},
                         {"fcc-d --power-dbm 30", -20e3, 50},
                         {"fcc-d --power-dbm 55", 40e3, 70},
                         {"fcc-90.221", 31e3, 60},
                         {"fcc-90.221 --power-dbm 30", -25e3, 55},
                         {"fcc-90.221 --power-dbm 30", 50e3, 66},
                         {"fcc-90.221", 80e3, 70}}) {
    SCOPED_TRACE(fmt::format("{} at {}", options, spur_hz));
    const double at_hz = spur_hz;
    const double level_db = -down_db - 2;
    record([&](double t) { return tone(0, 0, t) + tone(at_hz, level_db, t); });
    // Peak hold counts from the envelope's peak, and the mean from the whole power.
    const double reference_db = options.starts_with("fcc-d")
                                    ? 2 * power_to_db(1 + db_to_amplitude(level_db))
                                    : power_to_db(1 + db_to_power(level_db));
    EXPECT_NEAR(measure("--mask " + options).at("mask_margin_db"), 2 + reference_db, 0.3);
  }
}

TEST_F(Measure, GapsCountNeitherInTheMeanNorInTheNoise) {
  record([](double t) { return keying(t) * (tone(0, 0, t) + tone(20e3, -45, t)); }, -55);
  const nlohmann::json found = measure("--mask fcc-b");
  EXPECT_EQ(found.at("bursts"), 3);
  EXPECT_NEAR(found.at("peak_to_mean_db"), 0.1, 0.1);
  EXPECT_NEAR(found.at("adjacent_dbc"), -45, 0.1);
}

TEST_F(Measure, PeakHoldCatchesWhatTheMeanThinsOut) {
  record([](double t) { return tone(0, 0, t) + (t < 0.2 ? keying(t) : 0) * tone(20e3, -50, t); });
  EXPECT_NEAR(measure("--mask fcc-d", 1).at("mask_margin_db"), -7, 0.2);
  desk.write("mean.toml",
             "bandwidth_hz = 1000\nlimit = [{from_hz = 10e3, to_hz = 30e3, down_db = 57}]");
  EXPECT_NEAR(measure("--mask mean.toml").at("mask_margin_db"), -7 + power_to_db(0.6 / 0.05), 0.3);
}

TEST_F(Measure, SaysWhenTheRecordingHidesTheAnswer) {
  record([](double t) { return keying(t) * tone(0, 0, t); }, -40);
  const nlohmann::json noisy = measure("--mask fcc-90.221", 1);
  EXPECT_NEAR(noisy.at("adjacent_dbc"), -40 + power_to_db(18.0 / 250), 0.5);
  EXPECT_EQ(noisy.at("adjacent_is_bound"), true);
  EXPECT_EQ(noisy.at("verdict"), "unknown");
  EXPECT_THAT(noisy, has_note("recording's noise"));

  record([](double t) { return tone(0, 0, t); }, -200, 48e3);
  const nlohmann::json cut = measure("--mask fcc-b", 1);
  EXPECT_EQ(cut.at("adjacent_dbc"), nullptr);
  EXPECT_EQ(cut.at("mask_margin_db"), nullptr);
  EXPECT_THAT(cut, has_note("band ends at 21.6 kHz"));

  record([](double /*t*/) { return Sample(); }, 0);
  EXPECT_EQ(measure("").at("occupied_bandwidth_hz"), nullptr);
}

TEST_F(Measure, OurOwnBurstsGiveTheirErrorVectorAndFrequency) {
  desk.run("talkaround tx --profile narrow --bursts 20 --out clean");
  const std::string bytes = desk.read("clean.sigmf-data");
  const std::span clean(reinterpret_cast<const Sample*>(bytes.data()),
                        bytes.size() / sizeof(Sample));
  record([&](double t) { return 0.8f * clean[std::lround(t * 250e3)] * phasor(-730 * t); },
         power_to_db(14) - 30);
  const nlohmann::json found = measure("--profile narrow");
  EXPECT_NEAR(2 * power_to_db(found.at("evm_percent").get<double>() / 100), -30, 0.3);
  EXPECT_EQ(found.at("evm_is_bound"), true);
  EXPECT_NEAR(found.at("frequency_error_hz"), -730, 1);
}

TEST_F(Measure, TxDrivesAnAmplifierIntoTheRuleOnlyIfItLinearises) {
  desk.write("amp.csv", Saleh().csv());
  const std::string tx =
      "talkaround tx --profile narrow --bursts 20 --overwrite --out x --amplifier amp.csv ";
  const std::string test = "x --amplifier amp.csv --mask fcc-90.221 ";
  ASSERT_EQ(nlohmann::json::parse(desk.run(tx + "--back-off-db 5 --json").out).at("bursts"), 20);
  EXPECT_EQ(figures_of(test, 1).at("verdict"), "fail");
  ASSERT_EQ(desk.run(tx + "--back-off-db 5 --linearise").status, 0);
  EXPECT_LT(figures_of(test + "--plot x.svg").at("adjacent_dbc"), -65);
  EXPECT_THAT(desk.read("x.svg"), testing::HasSubstr("47 CFR 90.221"));
  EXPECT_EQ(desk.run("talkaround measure " + test + "--plot x.svg").status, 2);
}

TEST_F(Measure, BadInputNamesItsCause) {
  const std::string bare = "talkaround measure x.cf32 --format cf32 --rate 250e3 ";
  const auto expect_refusal = [&](const std::string& options, const std::string& why) {
    const Outcome outcome = desk.run(bare + options);
    EXPECT_EQ(outcome.status, 2) << why;
    EXPECT_THAT(outcome.err, testing::HasSubstr(why));
  };
  record([](double t) { return tone(0, 0, t); });
  expect_refusal("--mask fcc-z", "there is no mask \"fcc-z\", only fcc-b");
  desk.write("m.toml", "bandwidth_hz = 100\n[[limit]]\nfrom_hz = 9\nto_hz = 5\ndown_db = 1");
  expect_refusal("--mask m.toml", "m.toml:4: limit.to_hz = 5");
  expect_refusal("--offset-hz 200e3", "does not reach");
  desk.write("x.cf32", desk.read("x.cf32").substr(0, 8000));
  expect_refusal("", "too short");
  desk.write("x.cf32", std::string(80'000, '\0'));
  expect_refusal("", "has no signal");
  desk.write("x.cf32", std::string(80'000, '\xff'));
  expect_refusal("", "not numbers");
}

}  // namespace
}  // namespace talkaround::test
