#pragma once

#include "phy/profile.hpp"

namespace talkaround::bench {

/// The power of random bursts, ramps included, in a band beside the carrier, over their whole
/// power.
double band_power_dbc(const phy::Profile& profile, double centre_hz, double width_hz);

/// How many bursts a receiver reports from white noise.
int bursts_in_noise(const phy::Profile& profile, std::int64_t samples);

/// The loss of the best possible code of this size with perfect synchronisation, by Polyanskiy,
/// Poor and Verdú's normal approximation for binary inputs.
double least_possible_loss(const phy::BurstFormat& format, double eb_n0_db);

}  // namespace talkaround::bench
