#include "bench/field_networks.hpp"

#include <fmt/core.h>

#include <ctime>
#include <set>

#include "core/geo.hpp"
#include "core/random.hpp"
#include "experiment/sweep/results.hpp"

namespace talkaround::bench {
namespace {

constexpr int talkers = 5;
constexpr double turn_s = 4;
constexpr double good_link_db = 8;
constexpr double weakest_link_db = -20;

bool is_connected(const FieldMargins& margins) {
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

FieldMargins draw_margins(Random& random) {
  FieldMargins margins;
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

}  // namespace

Script field_links(Random& random) { return field_links(draw_margins(random)); }

Script field_links(const FieldMargins& margins_db) {
  Script script(field_nodes);
  for (const auto& [ends, margin_db] : margins_db) {
    if (margin_db > weakest_link_db) {
      script.link(ends.first, ends.second, margin_db);
    }
  }
  return script;
}

FieldNetwork field_network(int seed) {
  Random random = Random(seed).fork("field");
  const FieldMargins margins_db = draw_margins(random);
  FieldNetwork network{.script = field_links(margins_db),
                       .duration_s = 1 + talkers * turn_s,
                       .margins_db = margins_db};
  while (network.turns.size() < talkers) {
    const FieldNetwork::Turn turn{random.integer(0, field_nodes - 1),
                                  1 + turn_s * static_cast<double>(network.turns.size())};
    if (std::ranges::count(network.turns, turn.node, &FieldNetwork::Turn::node) == 0) {
      network.turns.push_back(turn);
      network.script.talk(turn.node, turn.at_s, field_press_s);
    }
  }
  return network;
}

std::string estimate_of(std::span<const double> values) {
  const auto estimate = experiment::sweep::estimate_from(values).value();
  return fmt::format("{:.2f},{:.2f}", estimate.mean, estimate.half_width.value_or(0));
}

FieldResult run_field_network(int seed, const std::vector<std::string>& overrides) {
  const FieldNetwork network = field_network(seed);
  const std::clock_t began = std::clock();
  const experiment::RunSummary summary =
      network.script.run(seed, network.duration_s, overrides).summary;
  const double pairs = talkers * (field_nodes - 1);
  return {100 * summary.whole_pairs / pairs,
          summary.heard_percent.value_or(0) * summary.pairs / pairs, summary,
          static_cast<double>(std::clock() - began) / CLOCKS_PER_SEC};
}

}  // namespace talkaround::bench
