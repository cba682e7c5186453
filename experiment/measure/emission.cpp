#include "experiment/measure/emission.hpp"

#include "experiment/measure/gated_spectrum.hpp"
#include "observe/recordings/tuned_receiver.hpp"

namespace talkaround::experiment {
namespace {

constexpr double usual_resolution_hz = 100;
constexpr double usual_bandwidth_hz = 300;
// With more noise than this share, it decides where 99% of the power ends, and the peak.
constexpr double most_noise_share = 0.03;
// Under the rounding of the samples and of the transform.
constexpr double lowest_level = 1e-15;
// In a second or so of peak hold.
constexpr double noise_peak_over_mean = 5;
constexpr int drawn_steps = 900;

double dbc_of(double share) { return power_to_db(std::max(share, lowest_level)); }

class EmissionTest {
 public:
  EmissionTest(const Capture& capture, const TestSettings& settings)
      : capture_(capture),
        settings_(settings),
        gate_(gate_of(capture)),
        bandwidth_hz_(settings.mask ? settings.mask->bandwidth_hz : usual_bandwidth_hz),
        holds_peaks_(settings.mask && settings.mask->holds_peaks),
        spectrum_(
            capture, gate_,
            holds_peaks_ ? usual_resolution_hz : std::min(usual_resolution_hz, bandwidth_hz_ / 3)),
        report_{.bursts = gate_.bursts, .notes = capture.notes} {
    if (holds_peaks_ && bandwidth_hz_ != usual_resolution_hz) {
      other_peaks_.emplace(capture, gate_.over_bursts, bandwidth_hz_);
    }
  }

  EmissionReport run() {
    measure_whole();
    measure_next_channel();
    if (settings_.profile != nullptr) {
      decode(*settings_.profile);
    }
    if (settings_.mask) {
      judge(*settings_.mask);
    }
    draw();
    return report_;
  }

 private:
  struct Margin {
    double db = std::numeric_limits<double>::infinity();
    double offset_hz = 0;
    bool is_noisy = false;
  };

  template <typename... Args>
  void note(fmt::format_string<Args...> format, Args&&... args) {
    report_.notes.push_back(fmt::format(format, std::forward<Args>(args)...));
  }

  void measure_whole() {
    const auto band_hz = spectrum_.occupied_band_hz();
    width_hz_ = band_hz.second - band_hz.first;
    peak_power_ = peak_power_of(capture_.samples, width_hz_ > capture_.rate_hz / 8);
    if (const double noise = spectrum_.noise_in(0, capture_.rate_hz); noise > most_noise_share) {
      note("The recording's noise is {:.0f}% of its power, and hides the bandwidth and the peaks.",
           100 * noise);
    } else if (std::max(-band_hz.first, band_hz.second) > capture_.reach_hz) {
      note("The signal fills the recording's band, which hides its bandwidth and its peaks.");
    } else {
      report_.occupied_bandwidth_hz = width_hz_;
      report_.peak_to_mean_db = power_to_db(peak_power_ / gate_.mean_power);
      report_.frequency_error_hz = spectrum_.centre_of(band_hz);
    }
  }

  void measure_next_channel() {
    const auto [spacing_hz, width_hz] = report_.next_channel =
        settings_.next_channel.value_or(NextChannel::beside(width_hz_));
    if (spacing_hz + width_hz / 2 > capture_.reach_hz) {
      note("The recording's band ends at {:g} kHz, which hides the next channel up to {:g} kHz.",
           capture_.reach_hz / 1e3, (spacing_hz + width_hz / 2) / 1e3);
      return;
    }
    const bool is_lower_worse =
        spectrum_.share_in(-spacing_hz, width_hz) > spectrum_.share_in(spacing_hz, width_hz);
    const double worse_hz = is_lower_worse ? -spacing_hz : spacing_hz;
    report_.adjacent_dbc = dbc_of(spectrum_.share_in(worse_hz, width_hz));
    report_.adjacent_is_bound = spectrum_.is_noisy(worse_hz, width_hz);
    report_.adjacent_noise_dbc = dbc_of(spectrum_.noise_in(worse_hz, width_hz));
    if (report_.adjacent_is_bound) {
      note("The recording's noise in the next channel may hide a better figure.");
    }
  }

  void decode(const phy::Profile& profile) {
    double errors = 0;
    double offsets_hz = 0;
    const double centre_hz = report_.frequency_error_hz.value_or(0);
    const double tuned_hz =
        std::abs(centre_hz) > phy::default_carrier_search_hz / 2 ? centre_hz : 0;
    observe::TunedReceiver receiver(
        {profile, capture_.rate_hz, tuned_hz, phy::default_carrier_search_hz},
        [&](const phy::ReceivedBurst& burst) {
          ++report_.decoded_bursts;
          errors += db_to_power(-burst.snr_db);
          offsets_hz += burst.cfo_hz;
        });
    receiver.push(capture_.samples);
    receiver.flush();
    if (report_.decoded_bursts == 0) {
      note("No burst of {} was decoded, so there is no error vector.", profile.name);
      return;
    }
    errors /= report_.decoded_bursts;
    report_.evm_percent = 100 * std::sqrt(errors);
    report_.frequency_error_hz = tuned_hz + offsets_hz / report_.decoded_bursts;
    const double noise = spectrum_.noise_in(0, profile.pulse.symbol_rate_hz());
    report_.evm_is_bound = noise + receivers_own_error > GatedSpectrum::half_decibel_share * errors;
  }

  double level_dbc(double offset_hz) const {
    const Trace& peaks = other_peaks_ ? *other_peaks_ : spectrum_.trace();
    return dbc_of(holds_peaks_ ? peaks.peak_at(offset_hz) / peak_power_
                               : spectrum_.share_in(offset_hz, bandwidth_hz_));
  }

  /// The least of all, and the least where no noise is in the way.
  std::pair<Margin, Margin> margins_to(const Mask& mask) const {
    std::pair<Margin, Margin> worst;
    const double last_hz = capture_.reach_hz - bandwidth_hz_ / 2;
    for (const Mask::Limit& limit : mask.limits) {
      const double span_hz = std::min(limit.to_hz, last_hz) - limit.from_hz;
      const auto steps = std::max(std::lround(2 * span_hz / spectrum_.trace().bin_hz()), 1L);
      for (auto step = 0L; span_hz >= 0 && step <= steps; ++step) {
        const double away_hz =
            limit.from_hz + span_hz * static_cast<double>(step) / static_cast<double>(steps);
        for (const double offset_hz : {-away_hz, away_hz}) {
          const Margin here{limit.allowed_dbc(away_hz) - level_dbc(offset_hz), offset_hz,
                            spectrum_.is_noisy(offset_hz, bandwidth_hz_)};
          worst.first = std::ranges::min(worst.first, here, {}, &Margin::db);
          worst.second =
              std::ranges::min(worst.second, here.is_noisy ? Margin() : here, {}, &Margin::db);
        }
      }
    }
    return worst;
  }

  double noise_over_db(const Mask& mask) const {
    const double width_hz = std::max(bandwidth_hz_, GatedSpectrum::least_judged_width_hz);
    const double gain = holds_peaks_ ? noise_peak_over_mean * gate_.mean_power / peak_power_ : 1;
    double excess_db = dbc_of(0);
    for (const Mask::Limit& limit : mask.limits) {
      const double away_hz = std::min(limit.to_hz, capture_.reach_hz - width_hz / 2);
      if (away_hz >= limit.from_hz) {
        const double noise = spectrum_.noise_in(away_hz, width_hz) * bandwidth_hz_ / width_hz;
        excess_db = std::max(excess_db, dbc_of(gain * noise) - limit.allowed_dbc(away_hz));
      }
    }
    return excess_db;
  }

  void judge(const Mask& mask) {
    const auto [worst, clear] = margins_to(mask);
    // A limit that only runs on beyond the band has been seen where it is nearest to the carrier.
    const double needed_hz =
        std::ranges::max(mask.limits, {}, &Mask::Limit::from_hz).from_hz + bandwidth_hz_ / 2;
    const bool is_whole = needed_hz <= capture_.reach_hz;
    if (mask.furthest_hz() > capture_.reach_hz) {
      note("The recording's band ends at {:g} kHz, which hides the mask from there to {:g} kHz.",
           capture_.reach_hz / 1e3, mask.furthest_hz() / 1e3);
    }
    if (is_whole || worst.db < 0) {
      report_.mask_margin_db = worst.db;
      report_.mask_worst_offset_hz = worst.offset_hz;
      report_.mask_margin_is_bound = worst.is_noisy;
    }
    if (report_.mask_margin_is_bound) {
      note("The recording's noise is part of the worst point, and may hide a better margin.");
    }
    const double excess_db = noise_over_db(mask);
    if (worst.db < 0 && excess_db > 0) {
      note("The recording's noise alone is {:.0f} dB over the mask, so it could not show a pass.",
           std::ceil(excess_db));
    }
    const bool is_too_wide = report_.occupied_bandwidth_hz && mask.most_occupied_hz &&
                             width_hz_ > *mask.most_occupied_hz;
    if (is_too_wide) {
      note("The rule allows a bandwidth of only {:g} kHz.", *mask.most_occupied_hz / 1e3);
    }
    report_.verdict = is_whole && worst.db >= 0 ? MaskVerdict::pass : MaskVerdict::unknown;
    if (clear.db < 0 || is_too_wide) {
      report_.verdict = MaskVerdict::fail;
    }
  }

  void draw() {
    const NextChannel& next = report_.next_channel;
    report_.drawn_reach_hz = std::min(
        capture_.reach_hz, settings_.mask ? settings_.mask->furthest_hz() : 2.5 * next.spacing_hz);
    report_.drawn_bandwidth_hz = bandwidth_hz_;
    // Each point is the highest of its stretch, so that no spur falls between two.
    const double step_hz = 2 * report_.drawn_reach_hz / drawn_steps;
    const auto looks = std::max(std::lround(step_hz / spectrum_.trace().bin_hz()), 1L);
    for (int step = 0; step <= drawn_steps; ++step) {
      double highest_dbc = dbc_of(0);
      for (auto look = 0L; look <= looks; ++look) {
        const double place = step - 0.5 + static_cast<double>(look) / static_cast<double>(looks);
        highest_dbc = std::max(highest_dbc, level_dbc(place * step_hz - report_.drawn_reach_hz));
      }
      report_.drawn_dbc.push_back(highest_dbc);
    }
  }

  /// Its filters leave this much of a perfect signal.
  static constexpr double receivers_own_error = 1e-5;

  const Capture& capture_;
  const TestSettings& settings_;
  Gate gate_;
  double bandwidth_hz_;
  bool holds_peaks_;
  GatedSpectrum spectrum_;
  std::optional<Trace> other_peaks_;
  EmissionReport report_;
  double width_hz_ = 0;
  double peak_power_ = 0;
};

}  // namespace

NextChannel NextChannel::at(double spacing_hz) {
  return {spacing_hz, spacing_hz == 12'500 ? 8500 : 0.72 * spacing_hz};
}

NextChannel NextChannel::beside(double occupied_hz) {
  constexpr double most_filled_share = 0.9;
  double spacing_hz = 12'500;
  while (occupied_hz > most_filled_share * spacing_hz) {
    spacing_hz *= 2;
  }
  return at(spacing_hz);
}

EmissionReport measure_emission(const Capture& capture, const TestSettings& settings) {
  return EmissionTest(capture, settings).run();
}

}  // namespace talkaround::experiment
