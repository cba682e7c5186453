#include "experiment/measure/gated_spectrum.hpp"

#include <numeric>

namespace talkaround::experiment {
namespace {

constexpr double least_gaps_s = 2e-3;
constexpr double gaps_resolution_hz = 500;
constexpr double outside_share = 0.005;
constexpr int floor_bands = 64;
// A floor that is higher against the strongest band is the signal itself.
constexpr double highest_floor_share = 0.1;

}  // namespace

GatedSpectrum::GatedSpectrum(const Capture& capture, const Gate& gate, double resolution_hz)
    : rate_hz_(capture.rate_hz), trace_(capture, gate.over_bursts, resolution_hz) {
  if (std::reduce(gate.over_gaps.begin(), gate.over_gaps.end(), 0.0) > least_gaps_s * rate_hz_) {
    gaps_.emplace(capture, gate.over_gaps, gaps_resolution_hz);
    return;
  }
  const double width_hz = 2 * capture.reach_hz / floor_bands;
  std::vector<double> shares(floor_bands);
  for (int band = 0; band < floor_bands; ++band) {
    shares[band] = share_in((band + 0.5) * width_hz - capture.reach_hz, width_hz);
  }
  std::ranges::sort(shares);
  const double floor = shares[floor_bands / 8];
  floor_per_hz_ = floor < highest_floor_share * shares.back() ? floor / width_hz : 0;
}

double GatedSpectrum::share_in(double centre_hz, double width_hz) const {
  return trace_.power_in(centre_hz, width_hz) / trace_.total_power();
}

double GatedSpectrum::noise_in(double centre_hz, double width_hz) const {
  return gaps_ ? gaps_->power_in(centre_hz, width_hz) / trace_.total_power()
               : floor_per_hz_ * width_hz;
}

bool GatedSpectrum::is_noisy(double centre_hz, double width_hz) const {
  const double judged_hz = std::max(width_hz, least_judged_width_hz);
  return noise_in(centre_hz, judged_hz) / judged_hz >
         half_decibel_share * share_in(centre_hz, width_hz) / width_hz;
}

double GatedSpectrum::signal_in(double centre_hz, double width_hz) const {
  return share_in(centre_hz, width_hz) - noise_in(centre_hz, width_hz);
}

std::pair<double, double> GatedSpectrum::occupied_band_hz() const {
  const double step_hz = trace_.bin_hz() / 4;
  const double outside = outside_share * signal_in(0, rate_hz_);
  const auto edge_hz = [&](double side) {
    double beyond_hz = step_hz;
    while (beyond_hz < rate_hz_ &&
           signal_in(side * (rate_hz_ - beyond_hz) / 2, beyond_hz) < outside) {
      beyond_hz += step_hz;
    }
    return side * (rate_hz_ / 2 - beyond_hz);
  };
  return {edge_hz(-1), edge_hz(1)};
}

double GatedSpectrum::centre_of(std::pair<double, double> band_hz) const {
  const double step_hz = trace_.bin_hz();
  double sum = 0;
  double moment = 0;
  for (auto bin = std::lround(band_hz.first / step_hz) - 4;
       bin <= std::lround(band_hz.second / step_hz) + 4; ++bin) {
    const double offset_hz = static_cast<double>(bin) * step_hz;
    sum += signal_in(offset_hz, step_hz);
    moment += offset_hz * signal_in(offset_hz, step_hz);
  }
  return moment / sum;
}

}  // namespace talkaround::experiment
