// Measures floor control and relaying through the IQ path, over many seeds.
#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <utility>

#include "air/propagation.hpp"
#include "bench/figures.hpp"
#include "core/random.hpp"

namespace talkaround::bench {
namespace {

using experiment::Report;

constexpr int network_size = 16;
constexpr double threshold_db = 10;
constexpr double weakest_link_db = 6;

double percent_heard(const experiment::SpurtReport& spurt, std::size_t listener) {
  return spurt.frames_said > 0
             ? 100.0 * spurt.listeners[listener].frames_received / spurt.frames_said
             : 0;
}

class NetworkTrials {
 public:
  NetworkTrials(int seeds, std::vector<std::string> overrides)
      : seeds_(seeds), overrides_(std::move(overrides)) {}

  void measure() {
    for (seed_ = 1; seed_ <= seeds_; ++seed_) {
      random_ = Random(seed_).fork("bench");
      long_chain();
      relay_dies();
      pre_emption();
      groups_meet();
      random_network();
    }
    figures_.print(seeds_);
  }

 private:
  Report run(const Script& script, double duration_s) const {
    return script.run(seed_, duration_s, overrides_);
  }

  void long_chain() {
    Script script = Script::chain(6);
    script.talk(0, 0.1, 3);
    script.talk(0, 4, 1);
    script.talk(6, 5.6, 0.4);
    const Report report = run(script, 6.5);
    const auto& first = report.spurts[0].listeners;
    const auto& second = report.spurts[1].listeners;
    figures_.add("Access on an idle channel, ms", report.spurts[0].access_ms.value_or(never));
    figures_.add("Mouth to ear at 3 hops, ms", second[2].mouth_to_ear_ms.value_or(never));
    figures_.add("Mouth to ear at 6 hops, ms", second[5].mouth_to_ear_ms.value_or(never));
    figures_.add("Lost of a first press at 6 hops, %", 100 - percent_heard(report.spurts[0], 5));
    figures_.add("Lost of a 0.4 s reply at 6 hops, %", 100 - percent_heard(report.spurts[2], 0));
    for (std::size_t far = 1; far < first.size(); ++far) {
      figures_.add("First audio with no route, after the hop before, ms",
                   first[far].first_audio_s ? 1e3 * (*first[far].first_audio_s -
                                                     first[far - 1].first_audio_s.value_or(0))
                                            : never);
    }
    figures_.add("Frames lost at the start at 6 hops, route known",
                 second[5].frames_missed_at_start.value_or(report.spurts[1].frames_sent));
  }

  void relay_dies() {
    Script script(4);
    for (const auto& [relay, margin_db] : {std::pair(1, 25), std::pair(2, 15)}) {
      script.link(0, relay, margin_db);
      script.link(relay, 3, margin_db);
    }
    script.talk(0, 0.1, 3.2);
    script.event(1, random_.uniform(1.8, 2), "power-off");
    const double frame_ms = 40;
    const auto lost_ms = [&](const std::string& policy) {
      std::vector<std::string> overrides{"relay.policy=" + policy};
      overrides.insert(overrides.end(), overrides_.begin(), overrides_.end());
      const experiment::SpurtReport spurt = script.run(seed_, 3.5, overrides).spurts[0];
      return frame_ms * (spurt.frames_said - spurt.listeners[2].frames_received);
    };
    figures_.add("Speech lost when the relay dies, ms", lost_ms("fewest-hops"));
    figures_.add("The same with cooperative, ms", lost_ms("cooperative"));
  }

  void pre_emption() {
    Script script = Script::chain(3);
    script.nodes[3] = "{name = 'n3', priority = 3}";
    script.talk(0, 0.1, 3);
    script.talk(3, random_.uniform(1.5, 1.7), 1.3);
    const Report report = run(script, 3);
    figures_.add("Pre-emption from 3 hops, press to speech on the air, ms",
                 report.spurts[0].ended_by == "pre-empted"
                     ? report.spurts[1].access_ms.value_or(never)
                     : never);
  }

  /// Two chains of three, each with a talker at its far end, come within reach at their near ends.
  void groups_meet() {
    Script script = Script::chain(5);
    script.links.erase(script.links.begin() + 2);
    script.talk(0, 0.1, 4);
    script.talk(5, random_.uniform(0.1, 0.14), 4);
    script.events.emplace_back(
        "{at_s = 1.5, do = 'set-link', between = ['n2', 'n3'], margin_db = 20}");
    const Report report = run(script, 3.5);
    const bool has_one_left =
        report.spurts[0].ended_by == "end-of-run" && report.spurts[1].ended_by == "collision";
    figures_.add("Two talkers 5 hops apart after they meet, ms",
                 has_one_left ? 1e3 * (*report.spurts[1].ended_s - 1.5) : never);
  }

  using Margins = std::array<std::array<double, network_size>, network_size>;
  using Values = std::array<double, network_size>;

  /// Each node's best relay value from node 0, when only the nodes in a set forward.
  static Values best_values(const Margins& margins, unsigned relays) {
    Values values{};
    values[0] = never;
    for (bool has_changed = true; std::exchange(has_changed, false);) {
      for (int from = 0; from < network_size; ++from) {
        for (int to = 0; to < network_size && ((relays | 1) >> from & 1) != 0; ++to) {
          const double value = std::min(values[from], margins[from][to]);
          has_changed = has_changed || value > values[to];
          values[to] = std::max(values[to], value);
        }
      }
    }
    return values;
  }

  /// The fewest that give every node the threshold, or the best it can have if that is less.
  static int fewest_relays(const Margins& margins) {
    const Values possible = best_values(margins, ~0U);
    int fewest = network_size;
    for (unsigned relays = 0; relays < 1U << network_size; relays += 2) {
      if (std::popcount(relays) < fewest &&
          std::ranges::equal(best_values(margins, relays), possible, [](double has, double best) {
            return has >= std::min(best, threshold_db);
          })) {
        fewest = std::popcount(relays);
      }
    }
    return fewest;
  }

  /// Nodes scattered over a square, with a range of 0.45 of its side and an exponent of 3.5.
  Margins connected_margins() {
    while (true) {
      std::array<Position, network_size> places{};
      for (Position& place : places) {
        place = {random_.uniform(0, 1), random_.uniform(0, 1)};
      }
      Margins margins{};
      for (int a = 0; a < network_size; ++a) {
        for (int b = 0; b < a; ++b) {
          const double margin_db =
              weakest_link_db - 35 * std::log10(distance_m(places[a], places[b]) / 0.45);
          margins[a][b] = margins[b][a] =
              margin_db < weakest_link_db ? 0 : std::min(margin_db, 45.0);
        }
      }
      if (std::ranges::min(best_values(margins, ~0U)) > 0) {
        return margins;
      }
    }
  }

  void random_network() {
    const Margins margins = connected_margins();
    Script script(network_size);
    for (int a = 0; a < network_size; ++a) {
      for (int b = 0; b < a; ++b) {
        if (margins[a][b] > 0) {
          script.link(a, b, margins[a][b]);
        }
      }
    }
    script.talk(0, 0.1, 4.7);
    script.talk(0, 5.5, 4.7);
    const experiment::SpurtReport spurt = run(script, 10.5).spurts[1];
    double received = 0;
    for (const experiment::ListenerReport& listener : spurt.listeners) {
      received += spurt.received_percent(listener) / (network_size - 1);
    }
    const double relays = static_cast<double>(spurt.frames_relayed) / spurt.frames_sent;
    figures_.add("Random networks of 16: frames not delivered, %", std::max(0.0, 100 - received));
    figures_.add("Random networks of 16: relays in use over the fewest",
                 std::max(relays, 1.0) / std::max(fewest_relays(margins), 1));
  }

  int seeds_;
  std::vector<std::string> overrides_;
  int seed_ = 0;
  Random random_{0};
  Figures figures_;
};

}  // namespace
}  // namespace talkaround::bench

/// Takes the number of seeds, and then any overrides such as relay.handshake=poll.
int main(int argc, char** argv) try {
  const std::vector<std::string> overrides(argv + std::min(argc, 2), argv + argc);
  talkaround::bench::NetworkTrials(argc > 1 ? std::stoi(argv[1]) : 40, overrides).measure();
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
