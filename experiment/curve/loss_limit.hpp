#pragma once

#include "phy/profile.hpp"

namespace talkaround::experiment {

/// The loss in white noise of the best possible code of this size on this constellation, with
/// perfect synchronisation and no known symbols. It is the normal approximation of Polyanskiy, Poor
/// and Verdú.
double least_possible_loss(const phy::BurstFormat& format, double eb_n0_db);

/// Where that is 1%.
double least_possible_eb_n0_db(const phy::BurstFormat& format);

}  // namespace talkaround::experiment
