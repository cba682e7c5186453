#include "phy/receiver/whitened_margin.hpp"

#include <algorithm>

#include "core/time.hpp"

namespace talkaround::phy {
namespace {

// Of the burst's spectrum at each edge, against the symbol rate.
constexpr double slope_width = 0.35;
// The real filter is blunter than the ideal one. Only what it leaves beyond this is a collision.
constexpr double most_residual_over_ideal = 1.5;
constexpr double most_need_over_noise_db = 60;
constexpr double least_notched_share = 0.01;
constexpr int halvings = 12;
constexpr int signal_rounds = 3;

/// The ideal whitening filter, as one burst sees it.
class NotchedBand {
 public:
  NotchedBand(const RunningSpectrum& spectrum, double centre_hz, int samples_per_symbol)
      : spectrum_(spectrum),
        centre_cycles_(centre_hz / sample_rate_hz),
        samples_per_symbol_(samples_per_symbol) {}

  /// Over the burst's own spectrum, of a function of the filter's gain.
  double mean_of(double level, const auto& function) const {
    double mean = function(1.0);
    const auto bins = static_cast<double>(spectrum_.bins());
    for (std::size_t bin = 0; bin < spectrum_.bins(); ++bin) {
      if (const double interference = spectrum_.interference(bin); interference > 0) {
        const double offset =
            std::abs(std::remainder(static_cast<double>(bin) / bins - centre_cycles_, 1)) *
            samples_per_symbol_;
        const double weight =
            std::clamp(0.5 + (0.5 - offset) / slope_width, 0.0, 1.0) * samples_per_symbol_ / bins;
        mean += weight * (function(level / (level + interference)) - function(1.0));
      }
    }
    return mean;
  }

  double mean_gain(double level) const { return mean_of(level, std::identity()); }

  /// The signal's power at which the filter leaves it this ratio to all else.
  double signal_for(double ratio, double noise) const {
    double low_db = 0;
    double high_db = most_need_over_noise_db;
    for (int halving = 0; halving < halvings; ++halving) {
      const double middle_db = (low_db + high_db) / 2;
      const double signal = ratio * noise * db_to_power(middle_db);
      const double share = mean_gain(signal + noise) * signal / (signal + noise);
      (share > ratio / (1 + ratio) ? high_db : low_db) = middle_db;
    }
    return ratio * noise * db_to_power(high_db);
  }

 private:
  const RunningSpectrum& spectrum_;
  double centre_cycles_;
  int samples_per_symbol_;
};

}  // namespace

void allow_for_notches(ReceivedBurst& burst, const RunningSpectrum& spectrum,
                       const Profile& profile) {
  const int samples_per_symbol = profile.pulse.samples_per_symbol;
  const NotchedBand band(spectrum, burst.cfo_hz, samples_per_symbol);
  const double passed = db_to_power(burst.level_dbfs) * samples_per_symbol;
  const double residual = passed / db_to_power(burst.snr_db);
  double noise = std::min<double>(spectrum.floor(), residual);
  if (1 - band.mean_gain(noise) < least_notched_share) {
    return;
  }
  double signal = passed;
  double gain = 1;
  for (int round = 0; round < signal_rounds; ++round) {
    gain = std::max(band.mean_gain(signal + noise), 0.1);
    signal = passed / (gain * gain);
  }
  // With the deepest notches, which a burst meets until the filter has noticed it.
  const double deepest_gain = band.mean_gain(noise);
  const double ideal_residual = signal * deepest_gain * (1 - deepest_gain) + noise;
  noise += std::max(0.0, residual - most_residual_over_ideal * ideal_residual);
  const double margin_db =
      power_to_db(signal / band.signal_for(db_to_power(profile.sensitivity_db), noise));
  burst.snr_db = std::max(burst.snr_db, margin_db + profile.sensitivity_db);
  burst.margin_db = rounded(burst.snr_db - profile.sensitivity_db, 1);
  burst.level_dbfs = power_to_db(signal / samples_per_symbol);
}

}  // namespace talkaround::phy
