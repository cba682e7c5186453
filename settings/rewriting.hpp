#pragma once

#include <functional>
#include <span>

#include "settings/setting.hpp"

// For making one file of settings from another.
namespace talkaround::settings {

/// By a dotted key of tables. Null if it is not there.
const Setting* find_setting(const Setting& root, std::string_view key);

void erase_keys(Setting& table, std::initializer_list<std::string_view> keys);

/// The entries of a list, or none if it is not there.
std::span<Setting> entries_of(Setting& table, std::string_view key);

/// Gives each value that names one of these files what `renamed` makes of the file.
void rename_files(Setting& root, std::span<const std::filesystem::path> files,
                  const std::function<std::string(const std::filesystem::path&)>& renamed);

std::string toml_of(const Setting& root);

}  // namespace talkaround::settings
