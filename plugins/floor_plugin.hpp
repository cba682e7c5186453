#pragma once

#include <filesystem>

#include "floor/floor.hpp"

namespace talkaround::plugins {

/// Throws an InputError if the file is no floor plug-in of this version.
floor::FloorMaker floor_plugin(const std::filesystem::path& file);

}  // namespace talkaround::plugins
