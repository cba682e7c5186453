// Fits surveys of emulated ground and plans relays on it, and compares both with the truth.
// It works in the current folder, through the program.

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "bench/known_ground.hpp"
#include "core/error.hpp"
#include "core/files.hpp"

namespace talkaround::bench {
namespace {

constexpr double side_m = 2400;

void run_program(const std::string& arguments, const std::string& wrapper = "") {
  const std::string command = fmt::format("{} '{}' survey {} --overwrite >log 2>&1", wrapper,
                                          TALKAROUND_PROGRAM, arguments);
  if (std::system(command.c_str()) != 0) {
    throw RunError("{}: {}", arguments, read_text_file("log"));
  }
}

KnownGround ground_of(int seed) {
  return {{.exponent = 3.5, .shadowing_db = 6, .shadowing_distance_m = 50},
          30,
          static_cast<std::uint64_t>(seed)};
}

void compare_with_truth(int first_seed, int seeds) {
  const std::vector<Position> targets = scattered({}, side_m, 10'000);
  fmt::print(
      "seed,exponent,shadowing_db,correlation_m,range_90_m,relays,predicted_percent,true_"
      "percent\n");
  for (int seed = first_seed; seed < first_seed + seeds; ++seed) {
    const KnownGround ground = ground_of(seed);
    replace_file("walk.csv", ground.survey_csv(lawnmower(side_m, 12, 10'000)));
    run_program("coverage walk.csv --out fit --cell-m 40");
    const nlohmann::json fit = nlohmann::json::parse(read_text_file("fit/coverage.json"));
    for (const int count : {0, 1, 3}) {
      run_program(
          fmt::format("relays fit --out fit --count {} {}", count, area_option({}, side_m)));
      const std::string plan = read_text_file("fit/relays.json");
      fmt::print("{},{},{},{},{},{},{},{:.1f}\n", seed, fit.at("exponent").dump(),
                 fit.at("shadowing_db").dump(), fit.at("correlation_m").dump(),
                 fit.at("range_m").at("90").dump(), count,
                 nlohmann::json::parse(plan).at("covered_percent").dump(),
                 ground.covered_percent(targets, relays_in(plan)));
    }
  }
}

void time_large_surveys() {
  constexpr int rows = 100'000;
  for (const auto& [name, places] : {std::pair("along tracks", lawnmower(side_m, 40, rows)),
                                     std::pair("scattered", scattered({}, side_m, rows))}) {
    replace_file("large.csv", ground_of(1).survey_csv(places, true));
    run_program("coverage large.csv --out large",
                "/usr/bin/time -o cost -f '%e s, %U s of CPU, %M kB'");
    fmt::print("{} rows {}: {}", rows, name, read_text_file("cost"));
  }
}

}  // namespace
}  // namespace talkaround::bench

int main(int argc, char** argv) try {
  if (argc != 3) {
    throw talkaround::InputError("usage: bench_coverage FIRST_SEED SEEDS");
  }
  talkaround::bench::compare_with_truth(std::stoi(argv[1]), std::stoi(argv[2]));
  talkaround::bench::time_large_surveys();
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
