#include "web/sites.hpp"

#include <boost/crc.hpp>

namespace talkaround::web {
namespace {

using flowgraphs::Role;

Site::Receiver receiver_of(const std::string& name, const flowgraphs::NodeSettings& node,
                           live::Tap& tap) {
  Site::Receiver receiver{name, &tap, {}, node.role == Role::control};
  for (const flowgraphs::Group& group : node.groups) {
    receiver.groups.push_back(settings::web_name_of(group.name));
  }
  return receiver;
}

void add_groups(Site& site, const flowgraphs::NodeSettings& node, live::Tap& tap) {
  tap.wire.emplace();
  int place = 0;
  for (const flowgraphs::Group& group : wired_groups_of(node)) {
    site.groups.push_back(
        {settings::web_name_of(group.name), &*tap.wire, place++, node.floor.queues, node.id});
  }
}

std::vector<NodeId> radios_in(const experiment::Scenario& scenario, const std::string& name) {
  std::vector<NodeId> radios;
  for (const auto& node : scenario.nodes) {
    if (std::ranges::any_of(node.settings.groups, [&](const flowgraphs::Group& group) {
          return settings::web_name_of(group.name) == name;
        })) {
      radios.push_back(node.settings.id);
    }
  }
  return radios;
}

}  // namespace

std::string Site::name_of(NodeId id) const {
  const auto found = node_names.find(id);
  return found != node_names.end() ? found->second : settings::name_of_user_or_number(web, id);
}

std::vector<std::string> Site::names_of(const std::vector<NodeId>& ids) const {
  std::vector<std::string> names(ids.size());
  std::ranges::transform(ids, names.begin(), [this](NodeId id) { return name_of(id); });
  return names;
}

std::vector<NodeId> Site::Group::other_radios() const {
  std::vector<NodeId> others = radios;
  std::erase(others, node);
  return others;
}

bool Site::has_console_for(const settings::User& user) const {
  return user.console != settings::ConsoleRight::none &&
         std::ranges::any_of(receivers,
                             [&](const Receiver& each) { return each.is_shown_to(user); });
}

std::filesystem::path alerts_file_of(const settings::ServiceFile& file,
                                     const std::filesystem::path& path) {
  const std::string whole = std::filesystem::absolute(path).lexically_normal();
  boost::crc_32_type sum;
  sum.process_bytes(whole.data(), whole.size());
  return file.web.state_folder / fmt::format("{}-{:08x}.alerts.toml", path.stem().string(), sum());
}

Site site_of(const settings::ServiceFile& file) {
  Site site{.web = file.web, .rate_hz = file.rate_hz, .floor = file.floor};
  for (const std::string& name : file.groups) {
    site.groups.push_back({.name = name, .queues = file.floor.queues});
  }
  return site;
}

Site site_of(const experiment::Scenario& scenario, experiment::Stage& stage) {
  Site site{.web = scenario.web,
            .rate_hz = scenario.profile->codec.rate_hz,
            .profile = scenario.profile,
            .scenario = &scenario,
            .stage = &stage};
  for (std::size_t index = 0; index < scenario.nodes.size(); ++index) {
    site.node_names[scenario.nodes[index].settings.id] = scenario.names[index];
    site.receivers.push_back(
        receiver_of(scenario.names[index], scenario.nodes[index].settings, stage.taps[index]));
  }
  for (const std::size_t index : scenario.donors) {
    add_groups(site, scenario.nodes[index].settings, stage.taps[index]);
  }
  for (Site::Group& group : site.groups) {
    group.radios = radios_in(scenario, group.name);
  }
  return site;
}

Site site_of(const settings::RadioFile& file, live::Tap& tap, bool carries_voice) {
  file.require_identity();
  const std::string name = file.roster.name_of(file.node.id);
  Site site{.web = file.web,
            .rate_hz = file.node.profile->codec.rate_hz,
            .node_names = file.roster.names(),
            .receivers = {receiver_of(name, file.node, tap)},
            .profile = file.node.profile};
  site.is_emulated = file.traits.is_emulated;
  if (!file.web.names_state_folder) {
    site.web.state_folder = file.state_folder;
  }
  if (carries_voice) {
    add_groups(site, file.node, tap);
    for (Site::Group& group : site.groups) {
      group.radios = file.roster.radios_in(group.name);
    }
    site.may_transmit = file.may_transmit();
  }
  return site;
}

}  // namespace talkaround::web
