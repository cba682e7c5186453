#pragma once

#include <filesystem>
#include <functional>
#include <nlohmann/json_fwd.hpp>
#include <span>

namespace talkaround::experiment {

using MergedEventHandler =
    std::function<void(const std::string& line, const nlohmann::json& event)>;

/// Hands over the files' events in the order of their times. Each file must be in that order
/// itself.
void merge_event_files(std::span<const std::filesystem::path> files,
                       const MergedEventHandler& on_event);

}  // namespace talkaround::experiment
