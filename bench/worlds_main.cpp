// Scores one profile and policy in each world, and prints the figures as CSV.
#include <fmt/core.h>

#include "bench/field_networks.hpp"
#include "bench/worlds.hpp"

int main(int argc, char** argv) try {
  using namespace talkaround::bench;
  if (argc < 3) {
    throw std::invalid_argument("usage: bench_worlds FIRST_SEED SEEDS [KEY=VALUE...]");
  }
  const int first_seed = std::stoi(argv[1]);
  const int seeds = std::stoi(argv[2]);
  fmt::print(
      "world,whole_percent,whole_95,time_90th_s,bursts_per_frame,faults,call_whole_percent\n");
  for (const World& world : worlds()) {
    std::vector<double> scores;
    double bursts_per_frame = 0;
    std::size_t faults = 0;
    double call_whole_percent = 0;
    for (int seed = first_seed; seed < first_seed + seeds; ++seed) {
      const talkaround::experiment::Report report = world.run(seed, {argv + 3, argv + argc});
      scores.push_back(world.score(report));
      bursts_per_frame += report.summary.bursts_per_frame.value_or(0) / seeds;
      call_whole_percent += report.summary.whole_percent.value_or(0) / seeds;
      faults += report.faults.size();
    }
    std::ranges::sort(scores);
    fmt::print("{},{},{:.1f},{},{}\n", world.name,
               world.figure == World::Figure::whole_percent
                   ? estimate_of(scores) + ","
                   : fmt::format(",,{:.2f}", scores.at((9 * scores.size() + 9) / 10 - 1)),
               bursts_per_frame, faults,
               world.figure == World::Figure::arrival_s && bursts_per_frame > 0
                   ? fmt::format("{:.1f}", call_whole_percent)
                   : "");
    std::fflush(stdout);
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
