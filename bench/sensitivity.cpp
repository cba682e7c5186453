// Measures what `curve` does not: a peer, the margin's error, fading and false bursts.

#include <fmt/core.h>

#include "bench/flexframe.hpp"
#include "bench/link_trial.hpp"
#include "bench/measures.hpp"
#include "settings/profile_file.hpp"

namespace talkaround::bench {
namespace {

constexpr double target_loss = 0.01;

double flexframe_eb_n0_db() {
  constexpr double step_db = 0.5;
  double db = 7;
  double previous = 1;
  double loss = 1;
  while (loss > target_loss) {
    previous = std::exchange(loss, flexframe_loss(db += step_db, 2000));
  }
  return db - step_db * std::log(target_loss / loss) / std::log(previous / loss);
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

void measure_all() {
  fmt::print("flexframe loses 1% of bursts at an Eb/N0 of {:.2f} dB\n", flexframe_eb_n0_db());
  std::vector<std::pair<const phy::Profile*, double>> sensitivities;
  for (const flowgraphs::Profile* profile : settings::built_in_profiles()) {
    sensitivities.emplace_back(&profile->phy, profile->phy.sensitivity_db);
  }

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
}

}  // namespace
}  // namespace talkaround::bench

int main() try {
  talkaround::bench::measure_all();
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
