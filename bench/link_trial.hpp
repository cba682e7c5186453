#pragma once

#include "experiment/curve/link_trial.hpp"

namespace talkaround::bench {

using experiment::energy_per_bit_db;
using experiment::LinkResult;
using experiment::LinkTrial;
using experiment::run;
using experiment::Statistic;
using experiment::trial_frequency_hz;

/// The share of bursts that Rayleigh fading would cost a receiver that lost exactly those whose
/// SNR is below sensitivity.
inline double outage_bound(double mean_margin_db) {
  return -std::expm1(-db_to_power(-mean_margin_db));
}

}  // namespace talkaround::bench
