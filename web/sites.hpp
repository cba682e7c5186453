#pragma once

#include "experiment/run/stage.hpp"
#include "experiment/scenario/scenario.hpp"
#include "settings/radio_file.hpp"

namespace talkaround::web {

/// What stands behind the web service. All that it points to must outlive the service.
struct Site {
  struct Group {
    std::string name;
    /// Null where there are no radios.
    flowgraphs::wire::Wire* wire = nullptr;
    /// The group's place in the list of the node at the wire's end.
    int place = 0;
    /// Whether a press on a busy floor waits.
    bool queues = false;
    /// The one at the wire's end, and the others that are meant to be in the group.
    NodeId node = NodeId::none;
    std::vector<NodeId> radios;

    std::vector<NodeId> other_radios() const;
  };

  struct Receiver {
    std::string name;
    live::Tap* tap;
    std::vector<std::string> groups;
    bool is_control = false;

    bool is_shown_to(const settings::User& user) const {
      return std::ranges::any_of(groups, [&](const auto& group) { return user.may_use(group); });
    }
  };

  settings::WebSettings web;
  std::vector<Group> groups;
  int rate_hz = 8000;
  /// For the groups that have no radios.
  floor::Settings floor;
  std::map<NodeId, std::string> node_names;
  /// Where alerts are kept if no node does that. Empty for nowhere.
  std::filesystem::path alerts_file;
  NoticeHandler on_notice = [](const std::string&) {};

  /// For the console.
  std::vector<Receiver> receivers;
  const flowgraphs::Profile* profile = nullptr;
  const experiment::Scenario* scenario = nullptr;
  experiment::Stage* stage = nullptr;
  bool is_emulated = true;
  bool may_transmit = true;

  /// A radio's or a user's, or else its number.
  std::string name_of(NodeId id) const;
  std::vector<std::string> names_of(const std::vector<NodeId>& ids) const;
  /// Whether users' messages and alerts go on the air there.
  bool has_radios(int group) const { return groups[group].wire != nullptr && may_transmit; }
  bool has_console_for(const settings::User& user) const;
};

Site site_of(const settings::ServiceFile& file);

/// One for each service file, in its state folder.
std::filesystem::path alerts_file_of(const settings::ServiceFile& file,
                                     const std::filesystem::path& path);

/// Gives the control node a wire, or else one donor for each group.
Site site_of(const experiment::Scenario& scenario, experiment::Stage& stage);

/// Gives the tap a wire, if the node `carries_voice`.
Site site_of(const settings::RadioFile& file, live::Tap& tap, bool carries_voice);

}  // namespace talkaround::web
