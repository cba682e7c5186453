// Scores the relay policies on field networks, in both engines, and prints the figures as CSV.
#include <fmt/format.h>

#include <numeric>

#include "bench/field_networks.hpp"
#include "relay/policies.hpp"

namespace talkaround::bench {
namespace {

using Words = std::vector<std::string>;

std::string estimate_of(const std::vector<FieldResult>& results, const auto& figure) {
  std::vector<double> values(results.size());
  std::ranges::transform(results, values.begin(), figure);
  return bench::estimate_of(values);
}

std::string causes_of(const std::vector<FieldResult>& results) {
  std::array<double, experiment::cause_names.size()> lost{};
  for (const FieldResult& result : results) {
    std::ranges::transform(lost, result.summary.lost, lost.begin(), std::plus());
  }
  Words causes;
  for (const auto& [word, cause] : experiment::cause_names) {
    const double share =
        lost.at(static_cast<std::size_t>(cause)) / std::reduce(lost.begin(), lost.end());
    if (share >= 0.005) {
      causes.push_back(fmt::format("{} {:.0f}%", word, 100 * share));
    }
  }
  return fmt::format("{}", fmt::join(causes, "; "));
}

class FieldStudy {
 public:
  FieldStudy(int first_seed, int networks, Words overrides)
      : first_seed_(first_seed), networks_(networks), overrides_(std::move(overrides)) {}

  void measure() const {
    Words policies;
    for (const auto& policy : relay::policies()) {
      policies.emplace_back(policy.name);
    }
    fmt::print(
        "profile,fading,policy,engine,whole_percent,whole_95,heard_percent,heard_95,"
        "bursts_per_frame,bursts_95,cpu_s,unserved_presses,lost_to\n");
    for (const std::string& profile : choices("profile", {"wide", "narrow"})) {
      for (const std::string& fading : choices("channel.fading", {"none", "rayleigh"})) {
        for (const std::string& policy : choices("relay.policy", policies)) {
          for (const std::string& engine : choices("engine", {"samples", "bursts"})) {
            measure_row(profile, fading, policy, engine);
          }
        }
      }
    }
  }

 private:
  /// Those that the overrides name, or else all.
  Words choices(const std::string& key, const Words& all) const {
    Words named;
    for (const std::string& assignment : overrides_) {
      if (assignment.starts_with(key + "=")) {
        named.push_back(assignment.substr(key.size() + 1));
      }
    }
    return named.empty() ? all : named;
  }

  void measure_row(const std::string& profile, const std::string& fading, const std::string& policy,
                   const std::string& engine) const {
    Words settings{"channel.speed_kmh=5", "write_audio=false", "log_signalling=false"};
    settings.insert(settings.end(), overrides_.begin(), overrides_.end());
    settings.insert(settings.end(), {"profile=" + profile, "channel.fading=" + fading,
                                     "relay.policy=" + policy, "engine=" + engine});
    std::vector<FieldResult> results;
    double cpu_s = 0;
    int unserved_presses = 0;
    for (int seed = first_seed_; seed < first_seed_ + networks_; ++seed) {
      const FieldResult& result = results.emplace_back(run_field_network(seed, settings));
      cpu_s += result.cpu_s;
      unserved_presses += result.summary.unserved_presses;
    }
    const auto bursts_per_frame = [](const FieldResult& result) {
      return result.summary.bursts_per_frame.value_or(0);
    };
    fmt::print("{},{},{},{},{},{},{},{:.3f},{},{}\n", profile, fading, policy, engine,
               estimate_of(results, &FieldResult::whole_percent),
               estimate_of(results, &FieldResult::heard_percent),
               estimate_of(results, bursts_per_frame), cpu_s / networks_, unserved_presses,
               causes_of(results));
    std::fflush(stdout);
  }

  int first_seed_;
  int networks_;
  Words overrides_;
};

}  // namespace
}  // namespace talkaround::bench

/// Overrides of profile, channel.fading, relay.policy and engine choose among the rows.
int main(int argc, char** argv) try {
  if (argc < 3) {
    throw std::invalid_argument("usage: bench_field FIRST_SEED NETWORKS [KEY=VALUE...]");
  }
  talkaround::bench::FieldStudy(std::stoi(argv[1]), std::stoi(argv[2]), {argv + 3, argv + argc})
      .measure();
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
