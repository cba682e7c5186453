#include "web/sites.hpp"

#include "experiment/scenario/first_picture.hpp"

namespace talkaround::web {
namespace {

using flowgraphs::Role;

constexpr double console_window_s = 30;

void add_groups(Site& site, const flowgraphs::NodeSettings& node, live::Tap& tap) {
  tap.wire.emplace();
  int place = 0;
  for (const flowgraphs::Group& group : wired_groups_of(node)) {
    site.groups.push_back({settings::web_name_of(group.name), &*tap.wire, place++});
  }
}

}  // namespace

Site site_of(const settings::ServiceFile& file) {
  Site site{.web = file.web, .rate_hz = file.rate_hz, .floor = file.floor};
  for (const std::string& name : file.groups) {
    site.groups.push_back({name});
  }
  return site;
}

Site site_of(const experiment::Scenario& scenario, experiment::Stage& stage) {
  Site site{.web = scenario.web,
            .rate_hz = scenario.profile->codec.rate_hz,
            .picture = experiment::picture_of(scenario, console_window_s),
            .scenario = &scenario,
            .stage = &stage};
  for (std::size_t index = 0; index < scenario.nodes.size(); ++index) {
    site.node_names[scenario.nodes[index].settings.id] = scenario.names[index];
    site.receivers.push_back({scenario.names[index], &stage.taps[index]});
  }
  for (const std::size_t index : scenario.gateways) {
    add_groups(site, scenario.nodes[index].settings, stage.taps[index]);
  }
  return site;
}

Site site_of(const settings::RadioFile& file, live::Tap& tap, bool carries_voice) {
  file.require_identity();
  const std::string name = std::to_string(static_cast<int>(file.node.id));
  Site site{.web = file.web,
            .rate_hz = file.node.profile->codec.rate_hz,
            .receivers = {{name, &tap}},
            .picture = observe::Picture(*file.node.profile, console_window_s)};
  site.is_emulated = file.traits.is_emulated;
  if (carries_voice) {
    site.picture->node(name) = {.is_control = file.node.role == Role::control, .is_remote = false};
    add_groups(site, file.node, tap);
    site.may_transmit = file.may_transmit();
  }
  return site;
}

}  // namespace talkaround::web
