#pragma once

#include "air/bursts/curves.hpp"
#include "air/channel.hpp"
#include "calibration/cache.hpp"

// What has been measured of a waveform: compiled in, or else in the user's cache, or else measured
// now, with progress on standard error.
namespace talkaround::calibration {

double sensitivity_db_of(const phy::Profile& profile);

/// `kind` is "voice" or "signalling".
air::ReceiverCurves curves_of(const phy::Profile& profile, std::string_view kind);
/// The same, on a channel with taps of a user's own.
air::ReceiverCurves curves_of(const phy::Profile& profile, std::string_view kind,
                              const air::ChannelSettings& channel);

/// A waveform's part of measured.csv, with its curves measured anew.
std::string measure_for_compiling_in(const phy::Profile& profile);

}  // namespace talkaround::calibration
