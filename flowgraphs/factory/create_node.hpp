#pragma once

#include "flowgraphs/node.hpp"

namespace talkaround::flowgraphs {

/// The kind of node that the settings and the ports call for.
std::unique_ptr<Node> create_node(const NodeSettings& settings, const NodeMemory& memory,
                                  Random random, NodePorts ports);

}  // namespace talkaround::flowgraphs
