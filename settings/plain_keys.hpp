#pragma once

#include "flowgraphs/plain/settings.hpp"
#include "settings/table_reader.hpp"

namespace talkaround::settings {

/// Nothing if the node's table has no `mode`.
std::optional<flowgraphs::plain::Settings> read_plain_settings(TableReader& node);

}  // namespace talkaround::settings
