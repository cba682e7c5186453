#pragma once

#include "air/bursts/curves.hpp"
#include "air/channel.hpp"
#include "phy/profile.hpp"

// Measures the real receiver, on all cores. The results do not depend on how many there are.
namespace talkaround::calibration {

/// Gets the share that is done, from one thread at a time.
using Progress = std::function<void(double)>;

/// The Es/N0 at which 1% of voice bursts are lost in white noise, to about 0.1 dB. Throws an
/// InputError if there is none.
double measure_sensitivity_db(const phy::Profile& profile, const Progress& on_progress);

/// For one format. At an `effort` of 1 they rest on some 20,000 bursts.
air::ReceiverCurves measure_curves(const phy::Profile& profile, const phy::BurstFormat& format,
                                   double effort, const Progress& on_progress);

/// Replaces what the curves say of typical urban by what this channel's taps do.
void measure_echoes(const phy::Profile& profile, const phy::BurstFormat& format,
                    const air::ChannelSettings& channel, air::ReceiverCurves& curves,
                    const Progress& on_progress);

}  // namespace talkaround::calibration
