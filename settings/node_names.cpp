#include "settings/node_names.hpp"

#include <fmt/core.h>

#include <numeric>

namespace talkaround::settings {
namespace {

constexpr std::size_t longest_name_bytes = 64;

bool is_letter_or_digit(unsigned char byte) { return byte >= 0x80 || std::isalnum(byte) != 0; }

std::size_t index_of(const TableReader& table, std::string_view key, const std::string& name,
                     const std::vector<std::string>& names) {
  const auto found = std::ranges::find(names, name);
  if (found == names.end()) {
    table.fail(key, fmt::format("there is no node \"{}\"{}", name, suggestion(name, names)));
  }
  return found - names.begin();
}

}  // namespace

std::string read_name(TableReader& table, std::string_view key) {
  std::string name = table.text(key);
  const auto is_allowed = [](char letter) {
    return is_letter_or_digit(letter) || std::string_view(" -_.").find(letter) != std::string::npos;
  };
  if (name.empty() || name.size() > longest_name_bytes || !is_letter_or_digit(name[0]) ||
      !std::ranges::all_of(name, is_allowed)) {
    table.fail(key, fmt::format("must start with a letter or digit, go on with those, spaces, "
                                "'-', '_' or '.', and take at most {} bytes",
                                longest_name_bytes));
  }
  return name;
}

std::string read_new_name(TableReader& table, const std::vector<std::string>& names) {
  std::string name = read_name(table, "name");
  // Some file systems would give two names that differ only in case one audio file.
  if (std::ranges::count(names, lower_case(name), lower_case) > 0) {
    table.fail("name", "another node has this name");
  }
  return name;
}

std::size_t read_node(TableReader& table, std::string_view key,
                      const std::vector<std::string>& names) {
  return index_of(table, key, table.text(key), names);
}

std::vector<std::size_t> read_nodes(TableReader& table, std::string_view key,
                                    const std::vector<std::string>& names) {
  std::vector<std::size_t> indices;
  for (const std::string& name : table.texts(key)) {
    indices.push_back(index_of(table, key, name, names));
  }
  return indices;
}

std::vector<std::size_t> read_nodes_or_all(TableReader& table,
                                           const std::vector<std::string>& names) {
  std::vector<std::size_t> all(names.size());
  std::iota(all.begin(), all.end(), 0);
  return table.has("nodes") ? read_nodes(table, "nodes", names) : all;
}

}  // namespace talkaround::settings
