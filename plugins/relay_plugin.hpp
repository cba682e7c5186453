#pragma once

#include <filesystem>

#include "relay/policy.hpp"
#include "talkaround/plugin.hpp"

namespace talkaround::plugins {

/// Throws an InputError if the file is no relay plug-in of this version.
relay::PolicyMaker relay_plugin(const std::filesystem::path& file);

/// As `policy`, but with another order of paths.
relay::PolicyMaker reordered(relay::PolicyMaker policy,
                             std::function<bool(const RelayPath&, const RelayPath&)> is_better);

}  // namespace talkaround::plugins
