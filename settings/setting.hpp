#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <variant>
#include <vector>

namespace talkaround::settings {

/// One value of a TOML file, with where it was written so that an error can point there.
struct Setting {
  struct Table {};
  struct List {};
  /// A date or a time, which no key takes.
  struct Other {};

  std::variant<Table, List, bool, std::int64_t, double, std::string, Other> value;
  /// Empty in a list.
  std::string key;
  /// "FILE:LINE", or the command-line option.
  std::string where;
  /// What a path in it is relative to.
  std::filesystem::path folder;
  std::vector<Setting> children;

  bool is_table() const { return std::holds_alternative<Table>(value); }
  bool is_list() const { return std::holds_alternative<List>(value); }

  /// As it would be written in a file, cut short if it is long.
  std::string shown() const;
};

/// Keys are turned to lower case. Throws an InputError with the file and the line.
Setting parse_settings(std::string_view toml, const std::filesystem::path& file);
Setting read_settings(const std::filesystem::path& file);

/// Lays one file's settings over another's, table by table.
void overlay(Setting& base, Setting top);

/// Applies `key=value`. The key may be dotted, and picks a list's entry by its name or its index.
void override_setting(Setting& root, std::string_view assignment,
                      std::string_view option = "--set");

}  // namespace talkaround::settings
