#pragma once

#include "flowgraphs/command.hpp"
#include "flowgraphs/node_settings.hpp"
#include "settings/table_reader.hpp"

namespace talkaround::settings {

// The keys that mean the same in a scenario's event and in a request to a live node.

/// How the nodes and groups that a command names are found.
struct Addressing {
  /// Those of the node that carries the command out.
  const std::vector<flowgraphs::Group>& groups;
  std::function<NodeId(TableReader&, std::string_view key)> read_node;
  /// The group to use for reaching a node, unless one is named.
  std::function<int(NodeId)> usual_group = [](NodeId) { return 0; };
};

/// The words that `read_command` takes.
std::vector<std::string> command_words();

/// `own` is the node's priority, which a press cannot exceed but in an emergency.
flowgraphs::command::Press read_press(TableReader& table, const Addressing& addressing,
                                      mac::Priority own);

/// Permanent transmit is switched at the node itself.
flowgraphs::Command read_command(TableReader& table, std::string_view word,
                                 const Addressing& addressing);

/// A group's place in the list, or the fallback if the key is missing.
int read_group(TableReader& table, std::string_view key,
               const std::vector<flowgraphs::Group>& groups, int fallback);

/// Why a node of this role cannot do this, or nothing.
std::optional<std::string_view> objection_to(const flowgraphs::Command& command,
                                             const flowgraphs::NodeSettings& node);

}  // namespace talkaround::settings
