#pragma once

#include "air/world.hpp"
#include "settings/table_reader.hpp"

namespace talkaround::flowgraphs {

// The parts of a scenario that only the emulator sees. Each takes the defaults that it overrides.

inline constexpr Range time_range_s{0, 86'400};

air::ChannelSettings read_channel(TableReader& table, air::ChannelSettings channel);
air::FrontEndSettings read_front_end(TableReader& table, air::FrontEndSettings front_end);
air::PropagationSettings read_propagation(TableReader& table);

/// A node's position, clocks and receiver. Its clock errors are drawn unless they are given.
air::Site read_site(TableReader& node, const air::World& world, air::Site site,
                    double tolerance_ppm);

/// Only `between`.
air::LinkSetting read_link(TableReader& table, const std::vector<std::string>& names);
double read_margin(TableReader& table);

void read_interferer(TableReader& table, const std::vector<std::string>& names, air::World& world);

}  // namespace talkaround::flowgraphs
