#include "phy/transmitter/spectrum.hpp"

#include <bit>
#include <numeric>

#include "core/random.hpp"
#include "phy/fourier.hpp"
#include "phy/transmitter/modulator.hpp"

namespace talkaround::phy {

// A whole burst fits in the transform, so no window hides what its edges splatter.
BurstSpectrum::BurstSpectrum(const Profile& profile)
    : shares_(std::bit_ceil(std::max<std::size_t>(8192, profile.burst_samples(profile.voice)))) {
  constexpr int bursts = 50;
  Modulator modulator(profile);
  Fourier fourier(shares_.size());
  Random random(1);
  for (int burst = 0; burst < bursts; ++burst) {
    std::ranges::fill(fourier.samples(), Sample());
    std::ranges::copy(modulator.modulate(random.bytes(profile.voice.payload_bytes)),
                      fourier.samples().begin());
    fourier.forward();
    std::ranges::transform(shares_, fourier.spectrum(), shares_.begin(),
                           [](double sum, Sample value) { return sum + std::norm(value); });
  }
  const double total = std::reduce(shares_.begin(), shares_.end());
  std::ranges::transform(shares_, shares_.begin(), [total](double power) { return power / total; });
}

double BurstSpectrum::band_power_dbc(double centre_hz, double width_hz) const {
  double share = 0;
  for (std::size_t bin = 0; bin < shares_.size(); ++bin) {
    const double bin_hz =
        static_cast<double>(bin * sample_rate_hz) / static_cast<double>(shares_.size());
    share += std::abs(std::remainder(bin_hz - centre_hz, sample_rate_hz)) <= width_hz / 2
                 ? shares_[bin]
                 : 0;
  }
  return power_to_db(share);
}

double BurstSpectrum::occupied_bandwidth_hz() const {
  std::size_t bins = 1;
  for (double share = shares_.front(); share < 0.99; ++bins) {
    share += shares_[bins] + shares_[shares_.size() - bins];
  }
  return static_cast<double>((2 * bins - 1) * sample_rate_hz) / static_cast<double>(shares_.size());
}

}  // namespace talkaround::phy
