#pragma once

#include <functional>
#include <nlohmann/json_fwd.hpp>
#include <span>

#include "core/files.hpp"

namespace talkaround::pages {

/// So that no name can end the script element.
std::string inline_json(const nlohmann::json& data);

/// Writes a page that needs no other file. The scripts come in the order in which they import each
/// other. `write_more` may add fields to the data, each after a comma.
void write_page(const std::filesystem::path& path, std::string_view first_line,
                std::span<const char* const> scripts, const nlohmann::json& data,
                const std::function<void(OutputFile&)>& write_more = {});

}  // namespace talkaround::pages
