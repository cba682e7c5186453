#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "core/node_id.hpp"
#include "mac/security/group_key.hpp"

namespace talkaround::settings {

struct TeamPlan {
  struct Radio {
    NodeId id;
    std::string name;
    bool may_withdraw = false;
  };

  std::string group;
  std::vector<Radio> radios;
};

/// A radio is NAME=ID, or a NAME, which gets the lowest free identity. Throws an InputError.
TeamPlan plan_team(const std::string& group, const std::vector<std::string>& radios,
                   const std::vector<std::string>& withdrawers);

/// Makes a new folder, whole or not at all, with a folder for each radio: its key file, and a radio
/// file that names it and its teammates. Returns the group's key.
mac::GroupKey write_team(const TeamPlan& plan, const std::filesystem::path& folder);

}  // namespace talkaround::settings
