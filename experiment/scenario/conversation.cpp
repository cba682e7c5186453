#include "experiment/scenario/conversation.hpp"

#include "experiment/scenario/world_settings.hpp"
#include "settings/node_names.hpp"

namespace talkaround::experiment {
namespace {

// The mean press in NIST's model of public-safety traffic.
constexpr double usual_press_s = 4.7;

// Nobody is quicker than this to say a word, or to answer one.
constexpr double shortest_s = 0.3;

}  // namespace

std::vector<Turn> read_conversation(settings::TableReader& table,
                                    const std::vector<std::string>& names, double duration_s,
                                    Random& random) {
  const std::vector<std::size_t> nodes = settings::read_nodes_or_all(table, names);
  if (nodes.empty()) {
    table.fail("nodes", "must name at least one node");
  }
  const double mean_press_s = table.number("mean_press_s", {shortest_s, 3600}, usual_press_s);
  const double mean_pause_s = table.number("mean_pause_s", {shortest_s, 3600}, 2);
  const double from_s = table.number("at_s", time_range_s, 0);
  const double until_s =
      std::min(duration_s, from_s + table.number("for_s", time_range_s, duration_s));
  const auto draw = [&](double mean_s) {
    return rounded(shortest_s - (mean_s - shortest_s) * std::log1p(-random.uniform(0, 1)), 3);
  };
  std::vector<Turn> turns;
  double at_s = from_s + draw(mean_pause_s);
  while (at_s < until_s) {
    turns.push_back({nodes[random.integer(0, static_cast<int>(nodes.size()) - 1)], rounded(at_s, 3),
                     draw(mean_press_s)});
    at_s += turns.back().for_s + draw(mean_pause_s);
  }
  return turns;
}

}  // namespace talkaround::experiment
