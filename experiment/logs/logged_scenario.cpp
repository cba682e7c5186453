#include "experiment/logs/logged_scenario.hpp"

#include <nlohmann/json.hpp>

#include "core/error.hpp"
#include "core/median.hpp"
#include "observe/log_header.hpp"

namespace talkaround::experiment {
namespace {

ScenarioNode& node_called(Scenario& scenario, const std::string& name) {
  const auto [place, is_new] = scenario.sites_by_name.emplace(name, scenario.nodes.size());
  if (is_new) {
    scenario.names.push_back(name);
    flowgraphs::NodeSettings& node = scenario.nodes.emplace_back().settings;
    // Without a roster, its name is its identity.
    node.id = static_cast<NodeId>(
        std::clamp<long>(std::strtol(name.c_str(), nullptr, 10), 0, max_node_id));
    node.profile = scenario.profile;
    node.codes_speech = false;
    node.groups.clear();
  }
  return scenario.nodes[place->second];
}

void join_group(ScenarioNode& node, const std::string& group) {
  if (!node.is_in(group)) {
    node.settings.groups.push_back({group});
  }
}

void add_radios(Scenario& scenario, const Logbook& logs, const Stint& stint) {
  for (const std::string& radio : stint.radios) {
    ScenarioNode& node = node_called(scenario, logs.node_name(radio));
    std::vector<std::string> groups = stint.header.texts("groups");
    if (stint.header.has("name")) {
      node.settings.id = static_cast<NodeId>(stint.header.integer("id"));
    } else if (stint.groups.contains(radio)) {
      groups.assign(stint.groups.at(radio).begin(), stint.groups.at(radio).end());
    }
    if (stint.header.has("streams")) {
      node.settings.infrastructure.streams = stint.header.integer("streams");
    }
    for (const std::string& group : groups) {
      join_group(node, logs.group_name(stint, group));
    }
  }
}

// A node whose log names no group has heard nobody, and is taken to be in them all.
void guess_groups(Scenario& scenario, const Logbook& logs) {
  std::set<std::string> all;
  for (const ScenarioNode& node : scenario.nodes) {
    std::ranges::transform(node.settings.groups, std::inserter(all, all.end()),
                           &flowgraphs::Group::name);
  }
  for (ScenarioNode& node : scenario.nodes) {
    if (node.settings.groups.empty()) {
      std::ranges::for_each(all, std::bind_front(join_group, std::ref(node)));
    }
  }
  const auto unlisted = std::ranges::find_if(
      logs.stints(), [](const Stint& stint) { return !stint.header.has("name"); });
  if (all.size() > 1 && unlisted != logs.stints().end()) {
    scenario.warnings.push_back(fmt::format(
        "{} does not list the groups of its nodes, so each is scored in those that its lines name",
        unlisted->where()));
  }
}

void make_control(Scenario& scenario, const std::string& name) {
  node_called(scenario, name).settings.role = flowgraphs::Role::control;
  if (scenario.control && scenario.control != scenario.site_of(name)) {
    throw InputError("{} and {} are both control nodes, and a report is of one cell",
                     scenario.names[*scenario.control], name);
  }
  scenario.control = scenario.site_of(name);
}

void add_links(Scenario& scenario, const Logbook& logs, const Stint& stint) {
  for (const auto& [ends, steps] : stint.margins) {
    const std::string& sender = logs.node_name(ends.first);
    if (!scenario.site_of(sender)) {
      node_called(scenario, sender);
      scenario.warnings.push_back(fmt::format(
          "{} was heard but has no log here, so what it said and heard is not scored", sender));
    }
    // The median, since a burst that survived a collision reads far too low.
    for (const auto& [from_s, each_db] : steps) {
      scenario.world.links.push_back({.first = *scenario.site_of(sender),
                                      .second = *scenario.site_of(logs.node_name(ends.second)),
                                      .from_s = logs.clock_of(stint).common_s(from_s),
                                      .margin_db = rounded(median(each_db), 1),
                                      .is_one_way = true});
    }
  }
}

// A link was there before its first burst.
void backdate_first_margins(std::vector<air::LinkSetting>& links) {
  std::ranges::stable_sort(links, {}, &air::LinkSetting::from_s);
  std::set<std::pair<std::size_t, std::size_t>> known;
  for (air::LinkSetting& link : links) {
    link.from_s = known.emplace(link.first, link.second).second ? 0 : link.from_s;
  }
}

}  // namespace

Scenario scenario_in(const Logbook& logs) {
  Scenario scenario{.file = "logs",
                    .duration_s = std::max(rounded(logs.end_s(), 6), to_seconds(sample_period)),
                    .may_lack_lines = true,
                    .profile = logs.stints().front().profile};
  for (const Stint& stint : logs.stints()) {
    add_radios(scenario, logs, stint);
    if (stint.control) {
      make_control(scenario, logs.node_name(*stint.control));
    }
  }
  if (scenario.nodes.empty()) {
    throw InputError("the logs show no radio; give the files that `node --events` wrote");
  }
  guess_groups(scenario, logs);
  if (!scenario.control && std::ranges::any_of(logs.stints(), &Stint::has_cell)) {
    make_control(scenario, "the control node");
  }
  replace_truth_by_logs(scenario, logs);
  // For the nodes whose logs do not say. The others' say so as they start.
  const auto described = std::ranges::find_if(
      logs.stints(), [](const Stint& stint) { return stint.header.has("name"); });
  for (ScenarioNode& node : scenario.nodes) {
    node.settings.frequency_hz = described == logs.stints().end()
                                     ? 0
                                     : std::llround(described->header.number("frequency_hz"));
  }
  scenario.settings = nlohmann::json{{"profile", scenario.profile->reference}}.dump();
  return scenario;
}

void replace_truth_by_logs(Scenario& scenario, const Logbook& logs) {
  scenario.world = {.seed = scenario.world.seed};
  scenario.logged_source = observe::radios_source;
  for (const Stint& stint : logs.stints()) {
    scenario.logged_source = observe::least_real(
        *scenario.logged_source,
        stint.header.has("source") ? stint.header.text("source") : observe::unknown_source);
    add_links(scenario, logs, stint);
    for (const auto& [talker, pressed_s] : stint.whole_presses) {
      if (const std::optional<std::size_t> site = scenario.site_of(logs.node_name(talker))) {
        scenario.nodes[*site].actions.push_back(
            {logs.clock_of(stint).common_s(pressed_s), flowgraphs::command::Press()});
      }
    }
  }
  backdate_first_margins(scenario.world.links);
  for (const std::string& name : scenario.names) {
    scenario.world.sites.push_back({name});
  }
}

}  // namespace talkaround::experiment
