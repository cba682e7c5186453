#include "phy/narrowband/tuner.hpp"

#include "phy/vectors.hpp"

namespace talkaround::phy::narrowband {
namespace {

constexpr double widest_band_edge_hz = 13'000;
constexpr double skirt_hz = 1000;
// Beyond this, powers would overflow.
constexpr float largest_power = 1e24f;

}  // namespace

Tuner::Tuner(int lag)
    : lag_(lag),
      decimator_(sample_rate_hz, channel_rate_hz, widest_band_edge_hz,
                 channel_rate_hz - widest_band_edge_hz),
      band_(channel_rate_hz, channel_rate_hz, 0.5 * channel_rate_hz / lag - skirt_hz,
            0.5 * channel_rate_hz / lag + skirt_hz) {}

std::span<const Sample> Tuner::process(std::span<const Sample> samples) {
  finite_.resize(samples.size());
  std::ranges::transform(samples, finite_.begin(),
                         [](Sample each) { return std::norm(each) < largest_power ? each : 0; });
  return band_.process(decimator_.process(finite_));
}

Sample Tuner::turn_of(std::span<const Sample> tuned) const {
  const float whole = energy(tuned);
  return std::isnormal(whole)
             ? correlate(tuned.subspan(lag_), tuned.first(tuned.size() - lag_)) / whole
             : 0;
}

double Tuner::carrier_hz_of(Sample turn) const {
  return std::clamp(std::arg(turn) / two_pi * channel_rate_hz / lag_, -furthest_carrier_hz,
                    furthest_carrier_hz);
}

SampleIndex Tuner::radio_sample_of(double tuned_sample) const {
  const double time_s = tuned_sample / channel_rate_hz - decimator_.delay_s() - band_.delay_s();
  return std::max<SampleIndex>(0, std::llround(time_s * sample_rate_hz));
}

}  // namespace talkaround::phy::narrowband
