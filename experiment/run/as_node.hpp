#pragma once

#include <string>

#include "core/error.hpp"

namespace talkaround::experiment {

/// Does a node's work, and names the node if that fails.
void as_node(const std::string& name, const auto& work) try {
  work();
} catch (const std::exception& error) {
  throw RunError("node {} failed: {}", name, error.what());
}

}  // namespace talkaround::experiment
