// Measures the receiver beside interferers, and its margin among echoes.
#include <fmt/core.h>

#include <functional>

#include "bench/interferers.hpp"
#include "settings/profile_file.hpp"

namespace talkaround::bench {
namespace {

// Not that of the tests, or of any tuning.
constexpr std::uint64_t reporting_seed = 1001;

using Spoiler = std::function<LinkTrial(const LinkTrial&, double over_burst_db)>;

LinkTrial at_margin(const phy::Profile& profile, double margin_db, int bursts) {
  return {.profile = profile,
          .bursts = bursts,
          .snr_db = profile.sensitivity_db + margin_db,
          .seed = reporting_seed};
}

void print_row(const phy::Profile& profile, std::string_view name, const Spoiler& spoil) {
  fmt::print("  {:<8} {:<12}", profile.name, name);
  for (const double over_burst_db : {0, 10, 20, 30, 45}) {
    fmt::print(" {:6.2f}", 100 * run(spoil(at_margin(profile, 6, 3000), over_burst_db)).loss());
  }
  const LinkTrial strong = spoil(at_margin(profile, 12, 500), 24);
  LinkTrial weakened = strong;
  weakened.bursts = 3000;
  const LinkResult read = run(strong);
  if (read.received > 0) {
    weakened.snr_db -= read.margin_db.mean();
    fmt::print("   {:5.1f} {:6.2f}", read.margin_db.mean(), 100 * run(weakened).loss());
  }
  fmt::print("\n");
}

void measure_all() {
  fmt::print(
      "Bursts lost in %, at 6 dB of margin, with an interferer 0, 10, 20, 30 and 45 dB stronger.\n"
      "Then the margin read at 12 dB and +24 dB, and the % lost with that much more path loss.\n");
  print_row(settings::find_profile("wide").phy, "tone", with_tone);
  print_row(settings::find_profile("wide").phy, "FM",
            [](const LinkTrial& trial, double db) { return with_fm(trial, db); });
  print_row(settings::find_profile("wide").phy, "keyed FM",
            [](const LinkTrial& trial, double db) { return with_fm(trial, db, {25e3}, true); });
  print_row(settings::find_profile("wide").phy, "three FM", [](const LinkTrial& trial, double db) {
    return with_fm(trial, db, {-37.5e3, 12.5e3, 50e3});
  });
  print_row(settings::find_profile("wide").phy, "impulses", with_impulses);
  print_row(settings::find_profile("narrow").phy, "tone", with_tone);
  print_row(settings::find_profile("narrow").phy, "impulses", with_impulses);

  fmt::print("Margin's mean error in typical urban, at a mean margin of 0, 10, 20 and 30 dB\n");
  for (const flowgraphs::Profile* whole : settings::built_in_profiles()) {
    const phy::Profile* profile = &whole->phy;
    for (const double speed_kmh : {5, 100}) {
      fmt::print("  {:<10} {:3} km/h", profile->name, speed_kmh);
      for (const double margin_db : {0, 10, 20, 30}) {
        LinkTrial trial = at_margin(*profile, margin_db, 1000);
        trial.channel = {air::Fading::typical_urban, speed_kmh};
        fmt::print(" {:+.2f}", run(trial).snr_error_db.mean());
      }
      fmt::print("\n");
    }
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
