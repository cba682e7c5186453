#pragma once

#include "core/names.hpp"
#include "floor/floor.hpp"

namespace talkaround::floor {

/// The built-in floors of direct mode, by the names that users give. The first is the default.
std::span<const Named<FloorMaker>> protocols();

/// Whether its messages have a standard form, in which they can be captured.
bool is_mcptt(const FloorMaker& protocol);

}  // namespace talkaround::floor
