#pragma once

#include "air/bursts/responses.hpp"
#include "calibration/cache.hpp"

namespace talkaround::calibration {

/// The carriers' times count from when the last of them came on. It tries at least so many
/// `bursts`.
air::Rises measure_rises(const phy::Profile& profile, const phy::BurstFormat& format,
                         std::span<const air::Interferer> carriers, double burst_offset_hz,
                         int bursts, const Progress& on_progress);

}  // namespace talkaround::calibration
