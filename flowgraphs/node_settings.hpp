#pragma once

#include <filesystem>
#include <map>

#include "amplifier/drive.hpp"
#include "floor/permanent_transmit.hpp"
#include "floor/settings.hpp"
#include "flowgraphs/plain_settings.hpp"
#include "flowgraphs/profile.hpp"
#include "mac/security/enrolment.hpp"
#include "messaging/company.hpp"
#include "phy/receiver/receiver.hpp"
#include "radio/radio.hpp"
#include "relay/settings.hpp"

namespace talkaround::flowgraphs {

enum class Role { terminal, control };

inline constexpr std::array<Named<Role>, 2> role_names{
    {{"terminal", Role::terminal}, {"control", Role::control}}};

/// As many as a group's number on the bearer can tell apart.
inline constexpr std::size_t most_groups = 256;

struct Group {
  std::string name;
  /// As it was made. It names the group still, when a withdrawal has put another in its place.
  mac::GroupKey key;
  messaging::Roster roster;
  std::optional<mac::Enrolment> enrolment;
};

struct InfrastructureSettings {
  int streams = 2;
  bool starts_with_bearer = true;
  int broadcast_listeners = 2;
  /// How long a call outlasts its last spurt.
  Duration hang_time = 3s;
  /// The highest that each terminal may claim, where that is not the normal one.
  std::map<NodeId, mac::Priority> priorities;
  mac::GroupKey bearer_key;
};

struct NodeSettings {
  NodeId id = NodeId::none;
  Role role = Role::terminal;
  const Profile* profile = nullptr;
  /// Without it, frames of speech are empty and cost nothing.
  bool codes_speech = true;
  /// A terminal's own group comes first. A control node serves them all.
  std::vector<Group> groups{{}};
  /// With none it sends no Claims, and obeys none.
  std::optional<mac::GroupKey> channel_key;
  bool encrypts = true;
  /// Whether it joins its cell to members in direct mode.
  bool is_gateway = false;
  /// How often it tells its first group where it is, if at all.
  std::optional<Duration> position_interval;
  floor::Settings floor;
  floor::PermanentSettings permanent;
  relay::Settings relay;
  /// Those whose code the floor and the relay will load.
  std::vector<std::filesystem::path> plugin_files;
  InfrastructureSettings infrastructure;
  std::int64_t frequency_hz = 0;
  /// Null if it knows of no amplifier.
  std::shared_ptr<const amplifier::Drive> drive;
  Duration transmit_lead = radio::default_transmit_lead;
  double carrier_search_hz = phy::default_carrier_search_hz;
  /// Set for an FM or M17 radio, which has no use for the groups and their protocols.
  std::optional<plain::Settings> plain;
};

/// Those in which wired users can talk through this node. A terminal lends only its first.
inline std::span<const Group> wired_groups_of(const NodeSettings& node) {
  return std::span(node.groups).first(node.role == Role::control ? node.groups.size() : 1);
}

}  // namespace talkaround::flowgraphs
