#pragma once

#include "settings/table_reader.hpp"

namespace talkaround::settings {

/// A name has to be safe as a file name.
std::string read_name(TableReader& table, std::string_view key);

/// Reads a new node's name, which must be unlike those before it.
std::string read_new_name(TableReader& table, const std::vector<std::string>& names);

/// The index of the node that a key names.
std::size_t read_node(TableReader& table, std::string_view key,
                      const std::vector<std::string>& names);

std::vector<std::size_t> read_nodes(TableReader& table, std::string_view key,
                                    const std::vector<std::string>& names);

/// The `nodes` key, which stands for all when it is missing.
std::vector<std::size_t> read_nodes_or_all(TableReader& table,
                                           const std::vector<std::string>& names);

}  // namespace talkaround::settings
