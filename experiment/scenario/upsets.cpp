#include "experiment/scenario/upsets.hpp"

#include "experiment/scenario/world_settings.hpp"
#include "observe/event_json.hpp"

namespace talkaround::experiment {
namespace {

constexpr int most_dropped_in_a_row = 4;

class UpsetDrawer {
 public:
  UpsetDrawer(settings::TableReader& table, int number, Scenario& scenario)
      : scenario_(scenario),
        random_(Random(scenario.world.seed).fork("upsets").fork(std::to_string(number))),
        from_s_(table.number("at_s", time_range_s, 0)),
        until_s_(std::min(scenario.duration_s,
                          from_s_ + table.number("for_s", time_range_s, scenario.duration_s))),
        mean_length_s_(table.number("mean_length_s", {0.001, 3600}, 1)),
        messages_(scenario.control ? observe::message_names() : observe::direct_message_names()) {
    if (from_s_ >= scenario.duration_s) {
      table.fail("at_s", fmt::format("must be before the end, at {} s", scenario.duration_s));
    }
  }

  void add_restart() {
    std::vector<Action>& actions = any_node().actions;
    const auto [from_s, until_s] = any_span_s();
    actions.insert(actions.end(), {{from_s, Power::off}, {until_s, Power::on}});
  }

  void add_partition() {
    const auto [from_s, until_s] = any_span_s();
    std::vector<bool> sides(scenario_.nodes.size());
    std::generate(sides.begin(), sides.end(), [this] { return random_.integer(0, 1) == 1; });
    scenario_.world.partitions.push_back({from_s, until_s, std::move(sides)});
  }

  void add_drop() {
    any_node().actions.push_back(
        {any_span_s().first, Drop{messages_[below(messages_.size())],
                                  random_.integer(1, most_dropped_in_a_row), true}});
  }

 private:
  std::size_t below(std::size_t count) { return random_.integer(0, static_cast<int>(count) - 1); }
  ScenarioNode& any_node() { return scenario_.nodes[below(scenario_.nodes.size())]; }

  std::pair<double, double> any_span_s() {
    const double from_s = random_.uniform(from_s_, until_s_);
    const double length_s = -mean_length_s_ * std::log1p(-random_.uniform(0, 1));
    return {rounded(from_s, 3), rounded(std::min(from_s + length_s, until_s_), 3)};
  }

  Scenario& scenario_;
  Random random_;
  double from_s_;
  double until_s_;
  double mean_length_s_;
  std::vector<std::string> messages_;
};

}  // namespace

void read_upsets(settings::TableReader& table, int number, Scenario& scenario) {
  UpsetDrawer drawer(table, number, scenario);
  for (const auto& [key, add] : {std::pair("restarts", &UpsetDrawer::add_restart),
                                 std::pair("partitions", &UpsetDrawer::add_partition),
                                 std::pair("drops", &UpsetDrawer::add_drop)}) {
    for (std::int64_t left = table.integer(key, {0, 10'000}, 0); left > 0; --left) {
      (drawer.*add)();
    }
  }
}

}  // namespace talkaround::experiment
