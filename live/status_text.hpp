#pragma once

#include "live/node_status.hpp"

/// What a live node says to people.
namespace talkaround::live {

/// Such as "removing +25.0 kHz (11 kHz wide, -31 dBFS), 480 impulses/s". Empty if there is none.
std::string text_of(const phy::Interference& removed, double level_offset_db = 0,
                    std::string_view level_unit = "dBFS");

/// A line for the operator about a message, an alert, an order or a warning. Empty for other
/// events.
std::string notice_of(const flowgraphs::NodeEvent& event, const NodeStatus& status);

}  // namespace talkaround::live
