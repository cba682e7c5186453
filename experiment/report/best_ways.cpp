#include "experiment/report/best_ways.hpp"

#include <set>
#include <utility>

namespace talkaround::experiment {
namespace {

// A search looks at every pair of sites, so one serves for this long.
constexpr double search_life_s = 0.5;
// A way through a radio that is off is taken only if there is no other.
constexpr double cost_of_silent_relay = 1000;

/// One for a good hop, and ten times more for each 5 dB that a weak one lacks.
double cost_of_hop(double margin_db) { return 1 + db_to_power(2 * (5 - margin_db)); }

}  // namespace

bool has_relays(const Scenario& scenario) {
  const flowgraphs::NodeSettings& node = scenario.nodes.front().settings;
  // A plug-in is not woken to be asked.
  return !node.plugin_files.empty() ||
         node.relay.policy({node.id, 0, node.profile->frame, Random(0)})->relaying() !=
             relay::Relaying::never;
}

BestWays::BestWays(const Scenario& scenario, AirHistory& air)
    : scenario_(scenario), air_(air), has_relays_(has_relays(scenario)) {}

std::optional<std::size_t> BestWays::source_of(std::size_t site, const SpurtReport& spurt,
                                               std::size_t talker, double time_s) {
  auto& [searched_s, sources] = found_[{spurt.group, talker}];
  if (sources.empty() || std::abs(time_s - searched_s) > search_life_s) {
    searched_s = time_s;
    sources = search(spurt.group, talker, time_s);
  }
  return sources[site];
}

// Dijkstra's method.
BestWays::Sources BestWays::search(const std::string& group, std::size_t talker, double time_s) {
  const std::size_t count = scenario_.nodes.size();
  Sources sources(count);
  std::vector<double> costs(count, std::numeric_limits<double>::infinity());
  costs[talker] = 0;
  std::set<std::pair<double, std::size_t>> open{{0, talker}};
  while (!open.empty()) {
    const auto [cost, from] = open.extract(open.begin()).value();
    const ScenarioNode& node = scenario_.nodes[from];
    if (from != talker && !(has_relays_ && node.carries_voice() && node.is_in(group) &&
                            node.settings.relay.is_willing)) {
      continue;
    }
    const double leaving = cost + (air_.was_off(from, time_s, time_s) ? cost_of_silent_relay : 0);
    for (std::size_t to = 0; to < count; ++to) {
      if (costs[to] <= leaving + 1) {
        continue;
      }
      const double margin_db = air_.mean_margin_db(from, to, time_s);
      if (const double total = leaving + cost_of_hop(margin_db);
          margin_db >= out_of_range_db && total < costs[to]) {
        open.erase({std::exchange(costs[to], total), to});
        open.emplace(total, to);
        sources[to] = from;
      }
    }
  }
  return sources;
}

}  // namespace talkaround::experiment
