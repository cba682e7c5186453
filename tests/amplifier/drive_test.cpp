#include <gmock/gmock.h>

#include "calibration/link_trial.hpp"
#include "core/samples.hpp"
#include "experiment/measure/emission.hpp"
#include "phy/transmitter/modulator.hpp"
#include "settings/amplifier_keys.hpp"
#include "settings/profile_file.hpp"
#include "tests/support/program.hpp"
#include "tests/support/saleh.hpp"

namespace talkaround::amplifier {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

Amplifier table_of(const std::string& csv) {
  const test::Desk desk;
  desk.write("amp.csv", csv);
  return Amplifier::read(desk / "amp.csv");
}

const phy::Profile& narrow() { return settings::find_profile("narrow").phy; }

/// What leaves the true amplifier, of which the drive knows only the table.
struct Output {
  Output(const phy::Profile& profile, DriveSettings settings) {
    constexpr int bursts = 30;
    const auto drive = settings::drive_for(profile, table_of(test::Saleh().csv()), settings);
    phy::Modulator modulator(profile);
    Random random(7);
    experiment::Capture capture{.rate_hz = sample_rate_hz, .reach_hz = 100e3};
    for (int burst = 0; burst < bursts; ++burst) {
      const auto made = modulator.modulate(random.bytes(profile.voice.payload_bytes));
      std::vector<Sample> samples(made.begin(), made.end());
      drive->apply(samples);
      highest_drive = std::max(highest_drive, experiment::peak_power_of(samples, false));
      std::ranges::transform(samples, std::back_inserter(capture.samples), test::Saleh());
    }
    back_off_db = power_to_db(bursts * profile.voice.symbols() * profile.pulse.samples_per_symbol /
                              energy_of(capture.samples));
    adjacent_dbc = measure_emission(capture, {}).adjacent_dbc.value_or(0);
  }

  double highest_drive = 0;
  double back_off_db;
  double adjacent_dbc;
};

TEST(Drive, LinearisedAtThreeDecibelsBeatsPlainAtTen) {
  for (const char* name : {"narrow", "narrow-12", "narrow-opus"}) {
    SCOPED_TRACE(name);
    const Output linearised(settings::find_profile(name).phy, {3, true});
    EXPECT_NEAR(linearised.back_off_db, 3, 0.05);
    EXPECT_LT(linearised.adjacent_dbc, -60);
    EXPECT_LE(power_to_db(linearised.highest_drive), -6);
    const Output plain(settings::find_profile(name).phy, {10, false});
    EXPECT_NEAR(plain.back_off_db, 10, 0.05);
    EXPECT_THAT(plain.adjacent_dbc, testing::AllOf(testing::Gt(-60), testing::Lt(-35)));
  }
}

TEST(Drive, LinearisingCostsUnderATenthOfADecibel) {
  const auto loss_at = [](double margin_db, const air::PowerStage& stage) {
    return run(calibration::LinkTrial{.profile = narrow(),
                                      .bursts = 400,
                                      .snr_db = narrow().sensitivity_db + margin_db,
                                      .power_stage = stage})
        .loss();
  };
  const double lost =
      loss_at(-1, {settings::drive_for(narrow(), table_of(test::Saleh().csv()), {3, true})});
  ASSERT_GT(lost, 0.1);
  EXPECT_LT(lost, loss_at(-1.1, {}));
}

TEST(Drive, BeyondTheTableIsRefusedWithTheBackOffThatWouldDo) {
  const Amplifier amplifier = table_of(test::Saleh().csv());
  std::string message;
  try {
    settings::drive_for(narrow(), amplifier, {1, false});
  } catch (const InputError& error) {
    message = error.what();
  }
  const std::string lead = "beyond the end of its table; give at least ";
  ASSERT_THAT(message, HasSubstr(lead));
  const double least_db = std::stod(message.substr(message.find(lead) + lead.size()));
  EXPECT_LE(power_to_db(Output(narrow(), {least_db, false}).highest_drive), -6 + 1e-4);
  EXPECT_THROW(settings::drive_for(narrow(), amplifier, {least_db - 0.11, false}), InputError);
}

TEST(Amplifier, RappsModelFollowsItsFormula) {
  for (const double smoothness : {1.0, 2.0, 10.0}) {
    const Amplifier amplifier = Amplifier::rapp(smoothness, -12);
    for (const double drive : {1e-4, 0.3, 0.9, 1.1, 3.0}) {
      std::vector<Sample> samples(20, Sample(0, static_cast<float>(drive * db_to_amplitude(-12))));
      amplifier.amplify(samples);
      const double wanted = drive / std::pow(1 + std::pow(drive, 2 * smoothness), 0.5 / smoothness);
      EXPECT_NEAR(samples.front().imag() / wanted, 1, 2e-4) << smoothness << ' ' << drive;
    }
  }
}

TEST(Amplifier, ATableThatDoesNotRiseIsRefusedByItsRows) {
  const std::string start = "input_dbfs,output_dbm,phase_deg\n-30,0,0\n-20,10,0\n";
  for (const auto& [rows, why] : std::map<std::string, std::string>{
           {"-10,18,0\n-5,17,0", "it is 18 at -10 dBFS and 17 at -5 dBFS"},
           {"-10,10,0\n-5,17,0", "output_dbm must rise"},
           {"-25,12,0\n-5,17,0", "input_dbfs must rise from row to row, but -25 follows -20"},
           {"-10,18,0", "at least 4 rows"},
           {"-10,nan,0\n-5,17,0", "amp.csv:4"},
           {"-10,18\n-5,19,0", "amp.csv:4: phase_deg is missing"}}) {
    const std::string text = start + rows;
    EXPECT_THAT([&] { table_of(text); }, ThrowsMessage<InputError>(HasSubstr(why)));
  }
  EXPECT_THAT([] { table_of("in,out\n1,2"); }, ThrowsMessage<InputError>(HasSubstr("the columns")));
  EXPECT_EQ(table_of(start + "-10,18,0\n-5,18,0").points().size(), 4);
}

TEST(Amplifier, ATableMayWrapItsPhaseAndComeFromASpreadsheet) {
  const Amplifier amplifier = table_of(
      "\xef\xbb\xbfPhase_deg;Input_dBFS;Output_dBm\r\n"
      "178;-30;0\r\n179;-20;10\r\n-179;-10;19,5\r\n-178;0;22\r\n");
  EXPECT_NEAR(std::abs(std::arg(amplifier.output_for(db_to_amplitude(-15)))), std::numbers::pi,
              0.01);
  EXPECT_NEAR(std::abs(amplifier.output_for(db_to_amplitude(-10))), db_to_amplitude(-2.5), 1e-9);
}

TEST(AmplifierKernels, AgreeWithTheirPlainTwins) {
  Random random(3);
  std::vector<Sample> gains(66);
  random.add_noise(gains, 1);
  for (const std::size_t count : {0, 3, 16, 77}) {
    std::vector<Sample> plain(count);
    random.add_noise(plain, 1);
    std::vector<float> pulse(count);
    std::ranges::generate(pulse, [&] { return static_cast<float>(random.normal()); });
    std::vector<Sample> simd = plain;
    for (const float limit : {0.0f, 2.0f, 4.0f, 99.0f}) {
      EXPECT_EQ(simd_kernels().find_over(simd, limit), plain_kernels().find_over(plain, limit));
    }
    plain_kernels().apply_gains(gains, 1, plain);
    simd_kernels().apply_gains(gains, 1, simd);
    plain_kernels().add_pulse(plain, pulse, {0.5f, -2});
    simd_kernels().add_pulse(simd, pulse, {0.5f, -2});
    for (std::size_t index = 0; index < count; ++index) {
      EXPECT_LT(std::abs(simd[index] - plain[index]), 1e-4) << index;
    }
  }
}

}  // namespace
}  // namespace talkaround::amplifier
