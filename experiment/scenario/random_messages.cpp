#include "experiment/scenario/random_messages.hpp"

#include "experiment/scenario/chance.hpp"

namespace talkaround::experiment {
namespace {

// Most texts are short. Few letters make them alike, so that a splice of two would go unnoticed.
std::string any_text(Chance& chance) {
  std::string text(1 + chance.below(1 + chance.below(mac::longest_text_bytes)), 'a');
  std::ranges::generate(text, [&] { return static_cast<char>('a' + chance.below(3)); });
  return text;
}

}  // namespace

void read_random_messages(settings::TableReader& table, int number, Scenario& scenario) {
  namespace command = flowgraphs::command;
  Chance chance(table, "messages", number, scenario);
  std::vector<ScenarioNode*> radios;
  for (ScenarioNode& node : scenario.nodes) {
    if (node.carries_voice()) {
      radios.push_back(&node);
    }
  }
  if (radios.empty()) {
    table.fail("", "the scenario has no terminal that could send them");
  }
  for (std::int64_t left = Chance::read_count(table, "texts"); left > 0; --left) {
    ScenarioNode& radio = *radios[chance.below(radios.size())];
    const std::vector<NodeId>& roster = *radio.settings.groups.front().roster;
    const NodeId other = roster[chance.below(roster.size())];
    const bool is_for_all = chance.below(2) == 0 || other == radio.settings.id;
    const double at_s = chance.any_span_s().first;
    radio.actions.push_back(
        {at_s, command::Send{0, is_for_all ? NodeId::none : other, mac::Text{any_text(chance)}}});
  }
  for (std::int64_t left = Chance::read_count(table, "alerts"); left > 0; --left) {
    std::vector<Action>& actions = radios[chance.below(radios.size())]->actions;
    const auto [from_s, until_s] = chance.any_span_s();
    const GeoPoint place{rounded(chance.random().uniform(-90, 90), 5),
                         rounded(chance.random().uniform(-180, 180), 5)};
    actions.push_back({from_s, command::Alert{.alert = {.position = place}}});
    actions.push_back({until_s, command::Alert{.alert = {.is_on = false}}});
  }
}

}  // namespace talkaround::experiment
