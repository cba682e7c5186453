#pragma once

#include "air/world.hpp"
#include "phy/profile.hpp"
#include "settings/amplifier_keys.hpp"

namespace talkaround::experiment {

// The parts of a scenario that only the emulator sees. Each takes the defaults that it overrides.

inline constexpr settings::Range time_range_s{0, 86'400};

air::RadioClock draw_clock(const air::World& world, const std::string& name, double tolerance_ppm);

air::Waveform waveform_of(const phy::Profile& profile);

air::ChannelSettings read_channel(settings::TableReader& table, air::ChannelSettings channel);
air::FrontEndSettings read_front_end(settings::TableReader& table, air::FrontEndSettings front_end);
air::PropagationSettings read_propagation(settings::TableReader& table);

air::Equipment read_equipment(settings::TableReader& table, air::Equipment equipment);

/// What a node is told of its amplifier, and what only the emulator knows.
struct EmulatedAmplifier {
  settings::AmplifierKeys keys;
  double drift_db = 0;

  air::PowerStage power_stage() const { return {keys.drive, keys.drive ? drift_db : 0}; }
};

/// From the `amplifier` of a file, a node or a crowd, if it has one.
EmulatedAmplifier read_amplifier_of(settings::TableReader& owner, const phy::Profile& profile,
                                    EmulatedAmplifier amplifier);

/// A node's clocks and receiver. Its clock errors are drawn unless they are given.
air::Site read_site(settings::TableReader& node, const air::World& world, air::Site site,
                    double tolerance_ppm);

/// Only its ends: `between`, or `from` and `to`.
air::LinkSetting read_link(settings::TableReader& table, const std::vector<std::string>& names);
double read_margin(settings::TableReader& table);

}  // namespace talkaround::experiment
