#pragma once

#include "calibration/link_trial.hpp"

namespace talkaround::bench {

using calibration::energy_per_bit_db;
using calibration::LinkResult;
using calibration::LinkTrial;
using calibration::run;
using calibration::Statistic;
using calibration::trial_frequency_hz;

/// The share of bursts that Rayleigh fading would cost a receiver that lost exactly those whose
/// SNR is below sensitivity.
inline double outage_bound(double mean_margin_db) {
  return -std::expm1(-db_to_power(-mean_margin_db));
}

}  // namespace talkaround::bench
