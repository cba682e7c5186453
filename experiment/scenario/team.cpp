#include "experiment/scenario/team.hpp"

#include <set>

namespace talkaround::experiment {
namespace {

void enrol(Scenario& scenario, const std::string& group) {
  const auto team = std::make_shared<mac::Team>();
  for (ScenarioNode& node : scenario.nodes) {
    if (node.survey || !node.is_in(group)) {
      continue;
    }
    const NodeId id = node.settings.id;
    const auto secret = mac::GroupKey::from_seed(
        scenario.world.seed, fmt::format("radio {} of {}", static_cast<int>(id), group));
    (*team)[id] = {mac::public_key_of(secret), node.may_withdraw};
    std::ranges::find(node.settings.groups, group, &flowgraphs::Group::name)->enrolment = {
        id, secret, team};
  }
}

}  // namespace

void require_withdrawable(const settings::TableReader& event, const Scenario& scenario,
                          std::size_t node, const flowgraphs::command::Withdraw& withdraw) {
  const std::size_t other = static_cast<std::size_t>(withdraw.radio) - 1;
  if (!scenario.nodes[node].may_withdraw) {
    event.fail("node", fmt::format("{} has may_withdraw = false", scenario.names[node]));
  }
  if (scenario.nodes[other].survey ||
      !scenario.nodes[other].is_in(scenario.nodes[node].settings.groups[withdraw.group].name)) {
    event.fail("of", fmt::format("{} is not a member of that group", scenario.names[other]));
  }
}

// An enrolled radio asks for news when it starts, which would be in the way of other experiments.
void prepare_teams(Scenario& scenario) {
  std::set<std::string> groups;
  for (std::size_t index = 0; index < scenario.nodes.size(); ++index) {
    const ScenarioNode& node = scenario.nodes[index];
    for (const Action& action : node.actions) {
      if (const auto* withdraw = std::get_if<flowgraphs::command::Withdraw>(
              std::get_if<flowgraphs::Command>(&action.deed))) {
        groups.insert(node.settings.groups[withdraw->group].name);
      }
    }
    if (node.settings.position_interval && !scenario.world.sites[index].track) {
      scenario.warnings.push_back(
          fmt::format("{}: {} has position_every_s but no position, so it reports none",
                      scenario.file.string(), scenario.names[index]));
    }
  }
  for (const std::string& group : groups) {
    enrol(scenario, group);
  }
}

}  // namespace talkaround::experiment
