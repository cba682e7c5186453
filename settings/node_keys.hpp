#pragma once

#include "flowgraphs/node_settings.hpp"
#include "settings/table_reader.hpp"

namespace talkaround::settings {

// The keys that mean the same in a scenario and in a radio file.

inline constexpr Range frequency_range_hz{1e6, 8e9};

/// `[floor]`.
void read_floor_settings(TableReader& table, floor::Settings& floor);

/// `profile`, `encrypt`, `[relay]` and `[floor]`.
void read_protocol_settings(TableReader& file, flowgraphs::NodeSettings& settings);

/// `transmit_lead_ms` and `carrier_search_hz`. Unless it is given, the search covers two radios
/// whose oscillators are both at the end of their tolerance.
void read_timing_settings(TableReader& radio, double frequency_hz, double tolerance_ppm,
                          flowgraphs::NodeSettings& settings);

/// `position_every_s`.
void read_position_interval(TableReader& node, flowgraphs::NodeSettings& settings);

/// That, `role`, `priority` and `relays`.
void read_node_settings(TableReader& node, flowgraphs::NodeSettings& settings);

/// A node's `permanent` table, all but `orders_from`. The node's own frequency is always allowed.
void read_permanent_settings(TableReader& table, Range tuning_range_hz,
                             flowgraphs::NodeSettings& settings);

/// `[infrastructure]`.
void read_infrastructure_settings(TableReader& table, flowgraphs::NodeSettings& settings);

mac::Priority read_priority(TableReader& table, mac::Priority fallback);

}  // namespace talkaround::settings
