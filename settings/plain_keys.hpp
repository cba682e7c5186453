#pragma once

#include "flowgraphs/node_settings.hpp"
#include "settings/table_reader.hpp"

namespace talkaround::settings {

/// Nothing if the node's table has no `mode`.
std::optional<flowgraphs::plain::Settings> read_plain_settings(TableReader& node);

/// For a radio that reaches no antenna: lets M17 send though it was given no callsign.
void stand_in_for_callsign(flowgraphs::plain::Settings& plain);

/// Gives a bridge's plain radio what it must share with its terminal. Throws an InputError if it
/// cannot serve as one.
void prepare_bridge(const flowgraphs::NodeSettings& terminal, flowgraphs::NodeSettings& radio);

}  // namespace talkaround::settings
