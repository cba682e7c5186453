// What each built-in profile can do through an amplifier: the back-off that each rule needs, and
// what linearising costs.
#include <fmt/core.h>

#include <ctime>

#include "calibration/link_trial.hpp"
#include "experiment/measure/emission.hpp"
#include "phy/transmitter/modulator.hpp"
#include "phy/transmitter/spectrum.hpp"
#include "settings/amplifier_keys.hpp"
#include "settings/profile_file.hpp"

namespace talkaround::bench {
namespace {

using amplifier::Amplifier;
using experiment::EmissionReport;

constexpr double recorded_s = 4;
constexpr double step_db = 0.1;
constexpr double furthest_back_off_db = 16;

/// One profile through one amplifier. No drive has seen its bursts.
struct Chain {
  const flowgraphs::Profile& profile;
  const Amplifier& amplifier;
  bool linearises;
  double drift_db = 0;

  air::PowerStage stage_at(double back_off_db) const {
    return {settings::drive_for(profile.phy, amplifier, {back_off_db, linearises}), drift_db};
  }

  EmissionReport measure_at(double back_off_db, const std::optional<experiment::Mask>& mask) const {
    const phy::Profile& phy = profile.phy;
    const air::PowerStage stage = stage_at(back_off_db);
    phy::Modulator modulator(phy);
    Random random(1001);
    experiment::Capture capture{.rate_hz = sample_rate_hz, .reach_hz = 100e3};
    while (static_cast<double>(capture.samples.size()) < recorded_s * sample_rate_hz) {
      capture.samples.resize(capture.samples.size() + sample_rate_hz / 200);
      std::ranges::copy(
          driven_and_heard(modulator.modulate(random.bytes(phy.voice.payload_bytes)), stage, 0),
          std::back_inserter(capture.samples));
    }
    return measure_emission(capture, {.next_channel = experiment::NextChannel::beside(
                                          phy::BurstSpectrum(phy).occupied_bandwidth_hz()),
                                      .mask = mask});
  }

  /// With no mask, for -60 dBc in the next channel.
  std::optional<double> least_back_off_db(const std::optional<experiment::Mask>& mask) const {
    const auto passes = [&](double back_off_db) {
      try {
        const EmissionReport report = measure_at(back_off_db, mask);
        return mask ? report.verdict == experiment::MaskVerdict::pass : report.adjacent_dbc <= -60;
      } catch (const InputError&) {
        return false;
      }
    };
    auto low = std::lround(amplifier::least_back_off_db / step_db);
    auto high = std::lround(furthest_back_off_db / step_db);
    if (!passes(furthest_back_off_db)) {
      return std::nullopt;
    }
    while (high - low > 1) {
      const auto middle = (low + high) / 2;
      (passes(step_db * static_cast<double>(middle)) ? high : low) = middle;
    }
    return step_db * static_cast<double>(high);
  }
};

std::string cell_of(std::optional<double> db) { return db ? fmt::format("{:.1f}", *db) : "none"; }

void print_back_offs(const Amplifier& amplifier) {
  fmt::print("Least back-off in dB, plain / linearised: for -60 dBc, then {} at 37 dBm\n",
             "fcc-b, fcc-c, fcc-d and fcc-90.221");
  for (const char* name : {"narrow", "narrow-opus", "narrow-12"}) {
    fmt::print("  {:<12}", name);
    std::vector<std::optional<experiment::Mask>> masks(1);
    for (const std::string_view mask : experiment::built_in_mask_names) {
      masks.emplace_back(experiment::find_mask(std::string(mask), 37));
    }
    for (const auto& mask : masks) {
      const flowgraphs::Profile& profile = settings::find_profile(name);
      fmt::print("  {} / {}", cell_of(Chain{profile, amplifier, false}.least_back_off_db(mask)),
                 cell_of(Chain{profile, amplifier, true}.least_back_off_db(mask)));
    }
    fmt::print("\n");
  }
}

/// From the loss at two levels about the sensitivity, on the same bursts and noise.
double sensitivity_db_through(const phy::Profile& profile, const air::PowerStage& stage) {
  constexpr double apart_db = 0.5;
  const auto loss_at = [&](double snr_db) {
    return run(calibration::LinkTrial{.profile = profile,
                                      .bursts = 10'000,
                                      .snr_db = snr_db,
                                      .seed = 1001,
                                      .power_stage = stage})
        .loss();
  };
  const double lower_db = profile.sensitivity_db - apart_db / 2;
  const double loss = loss_at(lower_db);
  return lower_db +
         apart_db * std::log(loss / 0.01) / std::log(loss / loss_at(lower_db + apart_db));
}

double cpu_s_a_burst(const phy::Profile& profile, const amplifier::Drive* drive) {
  constexpr int bursts = 2000;
  phy::Modulator modulator(profile);
  Random random(1001);
  std::vector<Sample> samples;
  const std::clock_t began = std::clock();
  for (int burst = 0; burst < bursts; ++burst) {
    const std::span<const Sample> made =
        modulator.modulate(random.bytes(profile.voice.payload_bytes));
    samples.assign(made.begin(), made.end());
    if (drive != nullptr) {
      drive->apply(samples);
    }
  }
  return static_cast<double>(std::clock() - began) / CLOCKS_PER_SEC / bursts;
}

void print_costs(const flowgraphs::Profile& profile, const Amplifier& amplifier) {
  const phy::Profile& phy = profile.phy;
  const Chain chain{profile, amplifier, true};
  const double back_off_db = chain.least_back_off_db({}).value();
  fmt::print(
      "{}, linearised. Least back-off for -60 dBc, after a drift of -0.5 and +0.5 dB: {}, {}\n",
      phy.name, cell_of(Chain{profile, amplifier, true, -0.5}.least_back_off_db({})),
      cell_of(Chain{profile, amplifier, true, 0.5}.least_back_off_db({})));
  const double clean_db = sensitivity_db_through(phy, {});
  const double frame_s = to_seconds(profile.frame.duration);
  for (const double at_db : {back_off_db, 3.0, 5.0}) {
    const air::PowerStage stage = chain.stage_at(at_db);
    const double plain_s = cpu_s_a_burst(phy, nullptr);
    fmt::print(
        "  at {:.1f} dB: {:.1f} dBc, {:.2f} dB of sensitivity lost, {:.3f}% of a core at a talker "
        "(its modulator takes {:.3f}%)\n",
        at_db, chain.measure_at(at_db, {}).adjacent_dbc.value(),
        sensitivity_db_through(phy, stage) - clean_db,
        100 * (cpu_s_a_burst(phy, stage.drive.get()) - plain_s) / frame_s, 100 * plain_s / frame_s);
  }
}

}  // namespace
}  // namespace talkaround::bench

int main(int argc, char** argv) try {
  using namespace talkaround;
  if (argc != 2) {
    throw InputError("usage: bench_antenna AMPLIFIER.csv");
  }
  const auto amplifier = amplifier::Amplifier::read(argv[1]);
  bench::print_back_offs(amplifier);
  bench::print_costs(settings::find_profile("narrow"), amplifier);
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
