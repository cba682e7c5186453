#pragma once

#include "air/bursts/curves.hpp"
#include "air/channel.hpp"
#include "phy/profile.hpp"

// What has been measured of a waveform: compiled in, or else in the user's cache, or else measured
// now, with progress on standard error.
namespace talkaround::calibration {

/// All that decides a profile's samples, and nothing else.
std::string waveform_key(const phy::Profile& profile);

double sensitivity_db_of(const phy::Profile& profile);

/// `kind` is "voice" or "signalling".
air::ReceiverCurves curves_of(const phy::Profile& profile, std::string_view kind);
/// The same, on a channel with taps of a user's own.
air::ReceiverCurves curves_of(const phy::Profile& profile, std::string_view kind,
                              const air::ChannelSettings& channel);

/// For a program that only checks files, and so must load no plug-in. A sensitivity that is not yet
/// known is then 0.
void never_measure();

/// A waveform's part of measured.csv, with its curves measured anew.
std::string measure_for_compiling_in(const phy::Profile& profile);

}  // namespace talkaround::calibration
