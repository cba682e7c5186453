// What reports of positions and a withdrawal cost a call, as CSV.
#include <fmt/core.h>

#include "bench/field_networks.hpp"
#include "bench/team_worlds.hpp"

namespace talkaround::bench {
namespace {

// These runs write their events, and so take longer.
constexpr std::size_t seeds_for_reach = 3;

void print_cost_of_positions(int first_seed, int seeds, const std::vector<std::string>& overrides) {
  fmt::print("world,silent_whole_percent,silent_95,cost_points,cost_95,reach_percent,reach_95\n");
  for (const TeamWorld& world : team_worlds()) {
    std::vector<double> silent;
    std::vector<double> costs;
    std::vector<double> reaches;
    for (int seed = first_seed; seed < first_seed + seeds; ++seed) {
      silent.push_back(world.whole_percent(seed, std::nullopt, overrides));
      costs.push_back(silent.back() - world.whole_percent(seed, 60, overrides));
      if (reaches.size() < seeds_for_reach) {
        reaches.push_back(world.reach_percent(seed, overrides));
      }
    }
    fmt::print("{},{},{},{}\n", world.name, estimate_of(silent), estimate_of(costs),
               estimate_of(reaches));
    std::fflush(stdout);
  }
}

void print_withdrawals(int first_seed, int seeds, const std::vector<std::string>& overrides) {
  Figures figures;
  for (int seed = first_seed; seed < first_seed + seeds; ++seed) {
    const WithdrawalTrial trial = try_withdrawal(seed, true, overrides);
    figures.add("All the others have the key, s", trial.spread_s);
    figures.add("The lost radio plays its last frame, s", trial.shut_out_s);
    figures.add("The call's frames that it costs the others, %",
                try_withdrawal(seed, false, overrides).heard_percent - trial.heard_percent);
  }
  figures.print(seeds);
}

}  // namespace
}  // namespace talkaround::bench

int main(int argc, char** argv) try {
  using namespace talkaround::bench;
  const std::string_view part = argc < 4 ? "" : argv[1];
  if (part != "positions" && part != "withdrawal") {
    throw std::invalid_argument(
        "usage: bench_team positions|withdrawal FIRST_SEED SEEDS [KEY=VALUE...]");
  }
  (part == "positions" ? print_cost_of_positions : print_withdrawals)(
      std::stoi(argv[2]), std::stoi(argv[3]), {argv + 4, argv + argc});
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
