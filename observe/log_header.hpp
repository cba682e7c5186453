#pragma once

#include <chrono>

#include "flowgraphs/node_settings.hpp"
#include "observe/event.hpp"

namespace talkaround::observe {

inline constexpr int events_format = 1;

/// What nodes ran on, from the least real to the most.
inline constexpr std::string_view emulated_source = "emulated";
inline constexpr std::string_view virtual_usrp_source = "virtual-usrp";
inline constexpr std::string_view radios_source = "radios";
/// Of a log from a release that did not say.
inline constexpr std::string_view unknown_source = "unknown";
inline constexpr std::array sources{emulated_source, virtual_usrp_source, unknown_source,
                                    radios_source};

/// What nodes of both kinds ran on together. Nothing emulated may pass for a radio.
std::string_view least_real(std::string_view source, std::string_view other);

/// The first line of a run's events.jsonl.
std::string run_log_header(std::string_view source, std::string_view engine,
                           std::string_view profile);

/// The first line of one node's log, each time that the node starts.
std::string node_log_header(std::string_view source, const std::string& name,
                            const flowgraphs::NodeSettings& node);

/// Says what the wall clock read at this time of the node's own.
Event wall_clock_event(double time_s, const std::string& node,
                       std::chrono::system_clock::time_point wall_time);

}  // namespace talkaround::observe
