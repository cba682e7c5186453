#pragma once

#include <functional>
#include <nlohmann/json_fwd.hpp>

#include "core/files.hpp"

namespace talkaround::pages {

/// So that no name can end the script element.
std::string inline_json(const nlohmann::json& data);

/// Writes a page that needs no other file. `name` is its folder in pages/browser.
/// `write_more` may add fields to the data, each
/// after a comma.
void write_page(const std::filesystem::path& path, std::string_view first_line,
                std::string_view name, const nlohmann::json& data,
                const std::function<void(OutputFile&)>& write_more = {});

}  // namespace talkaround::pages
