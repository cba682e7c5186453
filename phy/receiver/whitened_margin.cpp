#include "phy/receiver/whitened_margin.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "core/time.hpp"
#include "phy/modulation/pulse.hpp"
#include "phy/receiver/notch_filler.hpp"

namespace talkaround::phy {
namespace {

// The real filter is blunter than the ideal one. Only what it leaves beyond this is a collision.
constexpr double most_residual_over_ideal = 1.5;
constexpr double most_need_over_noise_db = 60;
constexpr double least_notched_share = 0.01;
constexpr int halvings = 12;
constexpr int signal_rounds = 3;

// The real filter leaks the swings of a strong carrier. That adds up to this share to the ideal
// filter's toll, as the carrier's highest bin rises from here over the noise, across this span.
constexpr double most_leak_over_toll = 0.18;
constexpr double leak_from_db = 44;
constexpr double leak_span_db = 8;

// The bursts that are lost are those of the worst moments, so the toll rises fast and falls slowly.
constexpr double toll_rise_share = 0.5;
constexpr double toll_memory_s = 3;
// A carrier that keys up finds the filter unready, which costs more than a steady one.
constexpr double pause_over_steady_toll = 1.4;
constexpr double most_lack_db = 2;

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
        const double offset = std::remainder(static_cast<double>(bin) / bins - centre_cycles_, 1);
        const double weight =
            burst_density_at(offset * samples_per_symbol_) * samples_per_symbol_ / bins;
        mean += weight * (function(level / (level + interference)) - function(1.0));
      }
    }
    return mean;
  }

  double mean_gain(double level) const { return mean_of(level, std::identity()); }

  double strongest() const {
    float power = 0;
    for (std::size_t bin = 0; bin < spectrum_.bins(); ++bin) {
      power = std::max(power, spectrum_.interference(bin));
    }
    return power;
  }

  /// The signal's power at which the filter leaves it this ratio to all else.
  double signal_for(double ratio, double noise) const {
    double low_db = 0;
    double high_db = most_need_over_noise_db;
    for (int halving = 0; halving < halvings; ++halving) {
      const double middle_db = (low_db + high_db) / 2;
      const double signal = ratio * noise * db_to_power(middle_db);
      const double gain = mean_gain(signal + noise);
      const double rest = NotchFiller::smear_left * (1 - gain) * signal + noise;
      (gain * signal > ratio * rest ? high_db : low_db) = middle_db;
    }
    return ratio * noise * db_to_power(high_db);
  }

 private:
  const RunningSpectrum& spectrum_;
  double centre_cycles_;
  int samples_per_symbol_;
};

/// A burst as it would have read without the notches, and what those take.
struct Unnotched {
  double signal;
  double noise;
  double toll_db;
};

// The notches' distortion shrinks with the burst, so it is no noise, and yet a weak burst needs
// more strength to get through them.
std::optional<Unnotched> unnotched(const ReceivedBurst& burst, const RunningSpectrum& spectrum,
                                   const Profile& profile) {
  const int samples_per_symbol = profile.pulse.samples_per_symbol;
  const NotchedBand band(spectrum, burst.cfo_hz, samples_per_symbol);
  const double passed = db_to_power(burst.level_dbfs) * samples_per_symbol;
  const double residual = passed / db_to_power(burst.snr_db);
  double noise = std::min<double>(spectrum.floor(), residual);
  if (1 - band.mean_gain(noise) < least_notched_share) {
    return std::nullopt;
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
  const double ratio = db_to_power(profile.sensitivity_db);
  const double ideal_toll_db = power_to_db(band.signal_for(ratio, noise) / (ratio * noise));
  noise += std::max(0.0, residual - most_residual_over_ideal * ideal_residual);
  const double leak =
      std::clamp((power_to_db(band.strongest() / noise) - leak_from_db) / leak_span_db, 0.0, 1.0);
  return Unnotched{signal, noise, ideal_toll_db * (1 + most_leak_over_toll * leak)};
}

}  // namespace

void WhitenedMargin::correct(ReceivedBurst& burst, const RunningSpectrum& spectrum,
                             const Profile& profile) {
  // Whatever the toll, a burst that was decoded lacked little.
  const double least_snr_db = std::min(burst.snr_db, profile.sensitivity_db - most_lack_db);
  const std::optional<Unnotched> read =
      spectrum.has_carriers() ? unnotched(burst, spectrum, profile) : std::nullopt;
  const double age_s =
      std::abs(burst.start_sample - std::exchange(toll_sample_, burst.start_sample)) /
      sample_rate_hz;
  toll_db_ *= std::exp(-age_s / toll_memory_s);
  if (read) {
    toll_db_ += toll_rise_share * std::max(0.0, read->toll_db - toll_db_);
    burst.snr_db = power_to_db(read->signal / read->noise);
    burst.level_dbfs = power_to_db(read->signal / profile.pulse.samples_per_symbol);
  }
  const double toll_db =
      read ? std::max(toll_db_, read->toll_db) : pause_over_steady_toll * toll_db_;
  burst.snr_db = std::max(burst.snr_db - toll_db, least_snr_db);
  burst.margin_db = rounded(burst.snr_db - profile.sensitivity_db, 1);
}

}  // namespace talkaround::phy
