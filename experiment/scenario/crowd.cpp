#include "experiment/scenario/crowd.hpp"

#include <set>

#include "settings/node_names.hpp"

namespace talkaround::experiment {
namespace {

constexpr double widest_crowd_m = 1e6;

/// Gives each member's position by its number, from 0.
std::function<Position(int)> read_placing(settings::TableReader& table, int count, Random& random) {
  if (table.has("spacing_m") == table.has("area_m")) {
    table.fail("area_m", "give either this, to scatter the nodes, or spacing_m, for a square grid");
  }
  if (table.has("area_m")) {
    return [area_m = table.numbers("area_m", 2, {0, widest_crowd_m}), &random](int /*member*/) {
      return Position{random.uniform(0, area_m[0]), random.uniform(0, area_m[1])};
    };
  }
  const double spacing_m = table.number("spacing_m", {0, widest_crowd_m});
  return [spacing_m, side = static_cast<int>(std::ceil(std::sqrt(count)))](int member) {
    const auto [row, column] = std::div(member, side);
    return Position{column * spacing_m, row * spacing_m};
  };
}

}  // namespace

std::vector<CrowdMember> read_crowd(settings::TableReader& table, const Scenario& scenario) {
  const std::string stem = table.has("name") ? settings::read_new_name(table, {}) : "n";
  const auto count = static_cast<int>(table.integer("count", {1, max_node_id}));
  Random random = Random(scenario.world.seed).fork("crowd").fork(stem);
  const auto place = read_placing(table, count, random);
  const std::vector<std::int64_t> priorities =
      table.has("priorities") ? table.integers("priorities", {0, 3})
                              : std::vector{static_cast<std::int64_t>(mac::Priority::normal)};
  if (priorities.empty()) {
    table.fail("priorities", "must list at least one priority to draw from");
  }
  std::set<std::string> taken;
  std::ranges::transform(scenario.names, std::inserter(taken, taken.end()), lower_case);
  std::vector<CrowdMember> members;
  for (int member = 0; member < count; ++member) {
    const std::string name = stem + std::to_string(member + 1);
    if (taken.contains(lower_case(name))) {
      table.fail("name", fmt::format("another node is called {}", name));
    }
    members.push_back(
        {name, place(member),
         static_cast<mac::Priority>(
             priorities[random.integer(0, static_cast<int>(priorities.size()) - 1)])});
  }
  return members;
}

}  // namespace talkaround::experiment
