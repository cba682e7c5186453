#pragma once

// What the C++ and the Python library share.

#include <talkaround/talkaround.hpp>

#include "experiment/run/emulation.hpp"

namespace talkaround::api {

/// Each override is a KEY=VALUE.
experiment::Scenario scenario_from(settings::Setting root, const std::filesystem::path& file,
                                   const std::vector<std::string>& overrides);

struct RunRequest {
  /// Without one, no files are kept.
  std::optional<std::filesystem::path> folder;
  bool overwrites = false;
  RelayPolicy policy;
  std::stop_token stop;
};

RunResult run_as_requested(experiment::Scenario scenario, const RunRequest& request);

}  // namespace talkaround::api
