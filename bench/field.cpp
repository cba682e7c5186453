// Scores every spurt on field networks: a dozen scattered nodes, shadowing, and a new talker each
// time.
#include <fmt/format.h>

#include <numeric>
#include <set>

#include "bench/figures.hpp"
#include "core/geo.hpp"
#include "core/random.hpp"
#include "experiment/sweep/results.hpp"

namespace talkaround::bench {
namespace {

constexpr int field_nodes = 12;
constexpr int talkers = 5;
constexpr double press_s = 2.5;
constexpr double turn_s = 4;
constexpr double good_link_db = 8;
constexpr double weakest_link_db = -20;

using Margins = std::map<std::pair<int, int>, double>;

bool is_connected(const Margins& margins) {
  std::set<int> reached{0};
  for (int pass = 0; pass < field_nodes; ++pass) {
    for (const auto& [ends, margin_db] : margins) {
      if (margin_db >= good_link_db &&
          (reached.contains(ends.first) || reached.contains(ends.second))) {
        reached.insert({ends.first, ends.second});
      }
    }
  }
  return reached.size() == field_nodes;
}

Margins draw_margins(Random& random) {
  Margins margins;
  do {
    std::vector<Position> places;
    for (int node = 0; node < field_nodes; ++node) {
      const Position place{random.uniform(0, 3), random.uniform(0, 1.5)};
      for (int other = 0; other < node; ++other) {
        margins[{other, node}] = std::min(
            45.0, 6 - 35 * std::log10(distance_m(place, places[other])) + 6 * random.normal());
      }
      places.push_back(place);
    }
  } while (!is_connected(margins));
  return margins;
}

Script field_network(int seed) {
  Random random = Random(seed).fork("field");
  Script script(field_nodes);
  for (const auto& [ends, margin_db] : draw_margins(random)) {
    if (margin_db > weakest_link_db) {
      script.link(ends.first, ends.second, margin_db);
    }
  }
  std::set<int> have_talked;
  while (have_talked.size() < talkers) {
    const int node = random.integer(0, field_nodes - 1);
    const double at_s = 1 + turn_s * static_cast<double>(have_talked.size());
    if (have_talked.insert(node).second) {
      script.talk(node, at_s, press_s);
    }
  }
  return script;
}

/// A press that never got the floor counts as a spurt of which nobody heard anything.
class FieldScore {
 public:
  void add(const experiment::Report& report) {
    const experiment::RunSummary& summary = report.summary;
    const double pairs = talkers * (field_nodes - 1);
    heard_percent_.push_back(summary.heard_percent.value_or(0) * summary.pairs / pairs);
    whole_percent_.push_back(100 * summary.whole_pairs / pairs);
    bursts_per_frame_.push_back(summary.bursts_per_frame.value_or(0));
    unserved_presses_ += summary.unserved_presses;
    std::ranges::transform(lost_, summary.lost, lost_.begin(), std::plus());
  }

  void print(std::string_view name) const {
    std::vector<std::string> causes;
    const double all_lost = std::reduce(lost_.begin(), lost_.end());
    for (const auto& [word, cause] : experiment::cause_names) {
      if (const double share = lost_.at(static_cast<std::size_t>(cause)) / all_lost;
          share >= 0.005) {
        causes.push_back(fmt::format("{} {:.0f}%", word, 100 * share));
      }
    }
    fmt::print(
        "{:<16} whole {}%, heard {}%, {} bursts a frame, {} presses unserved\n{:<16} lost to {}\n",
        name, shown(whole_percent_), shown(heard_percent_), shown(bursts_per_frame_),
        unserved_presses_, "", fmt::join(causes, ", "));
    std::fflush(stdout);
  }

 private:
  static std::string shown(const std::vector<double>& by_network) {
    const auto estimate = experiment::sweep::estimate_from(by_network).value();
    return fmt::format("{:.1f} +-{:.1f}", estimate.mean, estimate.half_width.value_or(0));
  }

  std::vector<double> heard_percent_;
  std::vector<double> whole_percent_;
  std::vector<double> bursts_per_frame_;
  int unserved_presses_ = 0;
  std::array<double, experiment::cause_names.size()> lost_{};
};

void measure_field(int first_seed, int networks, const std::vector<std::string>& overrides) {
  fmt::print("Field networks, seeds {} to {}, with 95% intervals\n", first_seed,
             first_seed + networks - 1);
  for (const std::string profile : {"wide", "narrow"}) {
    for (const std::string fading : {"none", "rayleigh"}) {
      std::vector<std::string> settings{"profile=" + profile, "channel.fading=" + fading,
                                        "channel.speed_kmh=5"};
      settings.insert(settings.end(), overrides.begin(), overrides.end());
      FieldScore score;
      for (int seed = first_seed; seed < first_seed + networks; ++seed) {
        score.add(field_network(seed).run(seed, 1 + talkers * turn_s, settings));
      }
      score.print(profile + (fading == "none" ? ", still" : ", fading"));
    }
  }
}

}  // namespace
}  // namespace talkaround::bench

/// Takes the first seed, the number of networks, and then any overrides such as relay.policy=flood.
int main(int argc, char** argv) try {
  if (argc < 3) {
    throw std::invalid_argument("usage: bench_field FIRST_SEED NETWORKS [KEY=VALUE...]");
  }
  talkaround::bench::measure_field(std::stoi(argv[1]), std::stoi(argv[2]), {argv + 3, argv + argc});
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
