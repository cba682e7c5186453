#pragma once

#include <functional>
#include <nlohmann/json_fwd.hpp>
#include <span>

#include "core/files.hpp"

namespace talkaround::pages {

/// So that no name can end the script element.
std::string inline_json(const nlohmann::json& data);

/// Writes a page that needs no other file. `files` are its scripts, in the order in which they
/// import each other, and any style sheet of its own. `write_more` may add fields to the data, each
/// after a comma.
void write_page(const std::filesystem::path& path, std::string_view first_line,
                std::span<const char* const> files, const nlohmann::json& data,
                const std::function<void(OutputFile&)>& write_more = {});

}  // namespace talkaround::pages
