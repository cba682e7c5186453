#include "experiment/scenario/upsets.hpp"

#include "experiment/scenario/chance.hpp"
#include "observe/event_json.hpp"

namespace talkaround::experiment {
namespace {

constexpr int most_dropped_in_a_row = 4;

class UpsetDrawer {
 public:
  UpsetDrawer(settings::TableReader& table, int number, Scenario& scenario)
      : scenario_(scenario),
        chance_(table, "upsets", number, scenario),
        messages_(scenario.control ? observe::message_names() : observe::direct_message_names()) {}

  void add_restart() {
    std::vector<Action>& actions = any_node().actions;
    const auto [from_s, until_s] = chance_.any_span_s();
    actions.insert(actions.end(), {{from_s, Power::off}, {until_s, Power::on}});
  }

  void add_partition() {
    const auto [from_s, until_s] = chance_.any_span_s();
    std::vector<bool> sides(scenario_.nodes.size());
    std::generate(sides.begin(), sides.end(), [this] { return chance_.below(2) == 1; });
    scenario_.world.partitions.push_back({from_s, until_s, std::move(sides)});
  }

  void add_drop() {
    any_node().actions.push_back({chance_.any_span_s().first,
                                  Drop{messages_[chance_.below(messages_.size())],
                                       chance_.random().integer(1, most_dropped_in_a_row), true}});
  }

 private:
  ScenarioNode& any_node() { return scenario_.nodes[chance_.below(scenario_.nodes.size())]; }

  Scenario& scenario_;
  Chance chance_;
  std::vector<std::string> messages_;
};

}  // namespace

void read_upsets(settings::TableReader& table, int number, Scenario& scenario) {
  UpsetDrawer drawer(table, number, scenario);
  for (const auto& [key, add] : {std::pair("restarts", &UpsetDrawer::add_restart),
                                 std::pair("partitions", &UpsetDrawer::add_partition),
                                 std::pair("drops", &UpsetDrawer::add_drop)}) {
    for (std::int64_t left = Chance::read_count(table, key); left > 0; --left) {
      (drawer.*add)();
    }
  }
}

}  // namespace talkaround::experiment
