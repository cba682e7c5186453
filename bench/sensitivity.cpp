// Measures loss, margin and spectrum. Prints the figures, and writes the curves to a CSV file.

#include <fmt/core.h>

#include <functional>

#include "bench/flexframe.hpp"
#include "bench/link_trial.hpp"
#include "bench/measures.hpp"
#include "core/files.hpp"

namespace talkaround::bench {
namespace {

constexpr double target_loss = 0.01;

struct Sweep {
  double from_db;
  double step_db;
  double final_loss;
};

/// Walks up a loss curve, records it, and returns where it crosses 1%.
double trace(OutputFile& csv, std::string_view name, Sweep sweep,
             const std::function<double(double)>& loss_at) {
  constexpr int most_points = 60;
  double crossing_db = std::numeric_limits<double>::quiet_NaN();
  double previous = 1;
  for (int point = 0; point < most_points && previous > sweep.final_loss; ++point) {
    const double db = sweep.from_db + point * sweep.step_db;
    const double loss = loss_at(db);
    csv.write(fmt::format("{},{:.2f},{:.3g}\n", name, db, loss));
    if (previous > target_loss && loss <= target_loss) {
      crossing_db = db - sweep.step_db * std::log(target_loss / loss) / std::log(previous / loss);
    }
    previous = loss;
  }
  return crossing_db;
}

/// As Es/N0.
double measure_sensitivity(OutputFile& csv, const phy::Profile& profile, bool signalling) {
  const double per_bit_db = energy_per_bit_db(signalling ? profile.signalling : profile.voice);
  const std::string name = fmt::format("{}{}", profile.name, signalling ? " signalling" : "");
  int bursts = 1000;
  const double eb_n0_db = trace(csv, name, {1.4, 0.25, 0.003}, [&](double db) {
    const double loss = run({profile, signalling, bursts, db - per_bit_db}).loss();
    bursts = loss < 0.25 ? 20'000 : 2000;
    return loss;
  });
  fmt::print("  {:<22} Eb/N0 {:5.2f} dB   Es/N0 {:5.2f} dB\n", name, eb_n0_db,
             eb_n0_db - per_bit_db);
  return eb_n0_db - per_bit_db;
}

void print_margins(const phy::Profile& profile, double sensitivity_db) {
  fmt::print("  {:<10}", profile.name);
  for (const double margin_db : {0, 10, 20, 30, 40}) {
    const Statistic found = run({profile, false, 2000, sensitivity_db + margin_db}).margin_db;
    fmt::print("   {:+.2f} ({:.2f})", found.mean() - margin_db, found.deviation());
  }
  fmt::print("\n");
}

void print_fading(const phy::Profile& profile, double sensitivity_db) {
  const auto loss_in = [&](air::Fading fading, double margin_db) {
    return run({.profile = profile,
                .bursts = 20'000,
                .snr_db = sensitivity_db + margin_db,
                .channel = {fading, 100}})
        .loss();
  };
  fmt::print("  {:<10}", profile.name);
  for (const double margin_db : {10, 20}) {
    const double loss = loss_in(air::Fading::rayleigh, margin_db);
    const double equivalent_margin_db = -power_to_db(-std::log1p(-loss));
    fmt::print("   {:.2f}% ({:+.1f} dB)", 100 * loss, margin_db - equivalent_margin_db);
  }
  fmt::print("   {:.2f}%\n", 100 * loss_in(air::Fading::typical_urban, 40));
}

void measure_all(const char* csv_file) {
  OutputFile csv(csv_file);
  csv.write("curve,eb_n0_db,loss\n");
  fmt::print("1% of bursts lost in white noise\n");
  std::vector<std::pair<const phy::Profile*, double>> sensitivities;
  sensitivities.reserve(phy::profiles.size());
  for (const phy::Profile* profile : phy::profiles) {
    sensitivities.emplace_back(profile, measure_sensitivity(csv, *profile, false));
  }
  measure_sensitivity(csv, phy::wide, true);
  measure_sensitivity(csv, phy::narrow, true);
  fmt::print(
      "  {:<22} Eb/N0 {:5.2f} dB\n", "flexframe",
      trace(csv, "flexframe", {7, 0.5, 0.004}, [](double db) { return flexframe_loss(db, 2000); }));
  fmt::print("  {:<22} Eb/N0 {:5.2f} dB\n", "limit for wide's code",
             trace(csv, "limit", {-0.5, 0.1, 0.001},
                   [](double db) { return least_possible_loss(phy::wide.voice, db); }));
  csv.flush();

  fmt::print("Margin's mean error (deviation) in dB, at a true margin of 0, 10, 20, 30, 40 dB\n");
  for (const auto& [profile, sensitivity_db] : sensitivities) {
    print_margins(*profile, sensitivity_db);
  }
  fmt::print(
      "Loss at 450 MHz and 100 km/h: Rayleigh at 10 and 20 dB of margin (distance from the\n"
      "outage bound), and typical urban at 40 dB\n");
  for (const auto& [profile, sensitivity_db] : sensitivities) {
    print_fading(*profile, sensitivity_db);
  }
  fmt::print(
      "Bursts lost of 100,000 at 20 dB of margin; bursts found in 30 million noise samples\n");
  for (const auto& [profile, sensitivity_db] : sensitivities) {
    const LinkResult result = run({*profile, false, 100'000, sensitivity_db + 20});
    fmt::print("  {:<10}   {}   {}\n", profile->name, result.sent - result.received,
               bursts_in_noise(*profile, 30'000'000));
  }
  fmt::print("narrow's power in the next 25 kHz channel (18 kHz wide): {:.1f} dBc\n",
             band_power_dbc(phy::narrow, 25e3, 18e3));
}

}  // namespace
}  // namespace talkaround::bench

int main(int argc, char** argv) try {
  talkaround::bench::measure_all(argc > 1 ? argv[1] : "loss.csv");
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
