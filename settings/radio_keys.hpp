#pragma once

#include "settings/radio_file.hpp"
#include "settings/table_reader.hpp"

namespace talkaround::settings {

/// The `[radio]` table, checked against what is known of the radio that it names.
void read_radio_keys(TableReader& table, RadioFile& file);

/// An emulated radio stands at the site that has the node's name, which must have been read.
void place_on_air(RadioFile& file);

Range tuning_range_of(const radio::RadioTraits& traits);

/// The least time between two slots, in direct mode or in a cell.
Duration shortest_guard_of(const flowgraphs::Profile& profile);

}  // namespace talkaround::settings
