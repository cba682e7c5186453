#pragma once

#include "air/bursts/curves.hpp"
#include "air/channel.hpp"
#include "calibration/cache.hpp"
#include "calibration/strain_trial.hpp"

// Measures the real receiver, on all cores. The results do not depend on how many there are.
namespace talkaround::calibration {

void run_on_all_cores(const std::vector<std::function<void()>>& jobs, const Progress& on_progress);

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

air::Need measure_need_beside(const phy::Profile& profile, const phy::BurstFormat& format,
                              const air::Neighbour& neighbour, double level_db);

/// The noise that the receiver finds in a strong signal, over that signal.
double measure_distortion(const phy::Profile& profile, const phy::BurstFormat& format,
                          const air::PowerStage& stage);

}  // namespace talkaround::calibration
