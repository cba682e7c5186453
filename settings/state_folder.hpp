#pragma once

#include "settings/table_reader.hpp"

namespace talkaround::settings {

/// The table's `state_folder`, or else the user's own.
std::filesystem::path read_state_folder(TableReader& table);

}  // namespace talkaround::settings
