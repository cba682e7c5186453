// Scores one floor protocol on field networks, with and without a rival for each turn, as CSV.
#include <fmt/format.h>

#include <set>

#include "bench/field_networks.hpp"
#include "core/random.hpp"

namespace talkaround::bench {
namespace {

using experiment::Report;
using experiment::SpurtReport;

/// When a second node presses, after the one whose turn it is. It lets go when that one does.
struct Rivalry {
  std::string_view name;
  std::optional<std::pair<double, double>> after_s;
};

constexpr std::array<Rivalry, 3> rivalries{
    {{"alone", std::nullopt}, {"at-once", {{0, 0.2}}}, {"mid-call", {{0.8, 1.2}}}}};

FieldNetwork with_rivals(int seed, const Rivalry& rivalry) {
  FieldNetwork network = field_network(seed);
  Random random = Random(seed).fork("rivals");
  for (const auto& [node, at_s] : network.turns) {
    if (rivalry.after_s) {
      const int rival = (node + random.integer(1, field_nodes - 1)) % field_nodes;
      const double after_s = random.uniform(rivalry.after_s->first, rivalry.after_s->second);
      network.script.talk(rival, at_s + after_s, field_press_s - after_s);
    }
  }
  return network;
}

class FloorScore {
 public:
  void add(const Report& report, std::size_t turns) {
    const std::size_t presses_a_turn = report.spurts.size() / turns;
    int whole = 0;
    for (std::size_t turn = 0; turn < turns; ++turn) {
      whole += add_turn(std::span(report.spurts).subspan(turn * presses_a_turn, presses_a_turn));
    }
    whole_percent_.push_back(100.0 * whole /
                             static_cast<double>(turns * (field_nodes - presses_a_turn)));
    two_talkers_ms_.push_back(1e3 * report.summary.two_talkers_s / static_cast<double>(turns));
  }

  std::string row() {
    std::ranges::sort(access_ms_);
    return fmt::format("{:.0f},{:.0f},{},{},{}", access_ms_[access_ms_.size() / 2],
                       access_ms_[(95 * access_ms_.size() + 99) / 100 - 1],
                       std::ranges::count(access_ms_, never), estimate_of(whole_percent_),
                       estimate_of(two_talkers_ms_));
  }

 private:
  /// Returns how many of the nodes that did not press heard whole a spurt that was not cut.
  int add_turn(std::span<const SpurtReport> presses) {
    double access_ms = never;
    std::set<std::string> served;
    for (const SpurtReport& spurt : presses) {
      if (spurt.ended_by != "release") {
        continue;
      }
      access_ms = std::min(access_ms, spurt.access_ms.value_or(never));
      for (const experiment::ListenerReport& listener : spurt.listeners) {
        if (spurt.is_whole(listener) &&
            std::ranges::count(presses, listener.name, &SpurtReport::talker) == 0) {
          served.insert(listener.name);
        }
      }
    }
    access_ms_.push_back(access_ms);
    return static_cast<int>(served.size());
  }

  /// One for each turn.
  std::vector<double> access_ms_;
  // One for each network.
  std::vector<double> whole_percent_;
  std::vector<double> two_talkers_ms_;
};

void measure(int first_seed, int networks, std::span<char*> overrides) {
  fmt::print(
      "fading,rival,access_ms,access_95_ms,unserved_turns,whole_percent,whole_95,two_talkers_ms,"
      "two_talkers_95\n");
  for (const std::string fading : {"none", "rayleigh"}) {
    std::vector<std::string> settings{"engine=bursts", "write_audio=false", "log_signalling=false",
                                      "channel.speed_kmh=5", "channel.fading=" + fading};
    settings.insert(settings.end(), overrides.begin(), overrides.end());
    for (const Rivalry& rivalry : rivalries) {
      FloorScore score;
      for (int seed = first_seed; seed < first_seed + networks; ++seed) {
        const FieldNetwork network = with_rivals(seed, rivalry);
        score.add(network.script.run(seed, network.duration_s, settings), network.turns.size());
      }
      fmt::print("{},{},{}\n", fading, rivalry.name, score.row());
      std::fflush(stdout);
    }
  }
}

}  // namespace
}  // namespace talkaround::bench

int main(int argc, char** argv) try {
  if (argc < 3) {
    throw std::invalid_argument("usage: bench_floors FIRST_SEED NETWORKS [KEY=VALUE...]");
  }
  talkaround::bench::measure(std::stoi(argv[1]), std::stoi(argv[2]), {argv + 3, argv + argc});
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
