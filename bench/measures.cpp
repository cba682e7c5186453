#include "bench/measures.hpp"

#include <algorithm>

#include "core/liquid.hpp"
#include "core/random.hpp"
#include "phy/receiver/receiver.hpp"
#include "phy/transmitter/modulator.hpp"

namespace talkaround::bench {

double band_power_dbc(const phy::Profile& profile, double centre_hz, double width_hz) {
  constexpr int bins = 8192;
  constexpr int bursts = 50;
  phy::Modulator modulator(profile);
  Random random(1);
  double in_band = 0;
  double total = 0;
  for (int burst = 0; burst < bursts; ++burst) {
    // A whole burst fits in the transform, so no window hides what its edges splatter.
    std::vector<Sample> padded(bins);
    std::ranges::copy(modulator.modulate(random.bytes(profile.voice.payload_bytes)),
                      padded.begin());
    std::vector<Sample> spectrum(bins);
    fft_run(bins, padded.data(), spectrum.data(), LIQUID_FFT_FORWARD, 0);
    for (int bin = 0; bin < bins; ++bin) {
      const double distance_hz = std::remainder(
          static_cast<double>(bin) / bins * sample_rate_hz - centre_hz, sample_rate_hz);
      total += std::norm(spectrum[bin]);
      in_band += std::abs(distance_hz) <= width_hz / 2 ? std::norm(spectrum[bin]) : 0;
    }
  }
  return power_to_db(in_band / total);
}

int bursts_in_noise(const phy::Profile& profile, std::int64_t samples) {
  int bursts = 0;
  phy::Receiver receiver(profile, [&](const phy::ReceivedBurst& /*burst*/) { ++bursts; });
  Random random(1);
  std::vector<Sample> block(10'000);
  for (SampleIndex first = 0; first < samples; first += std::ssize(block)) {
    std::ranges::fill(block, Sample());
    random.add_noise(block, 1e-3);
    receiver.push(first, block);
  }
  receiver.flush();
  return bursts;
}

double least_possible_loss(const phy::BurstFormat& format, double eb_n0_db) {
  const double bits = 8.0 * format.payload_bytes;
  const double uses = format.coded_bits;
  const double snr = 2 * db_to_power(eb_n0_db) * bits / uses;
  constexpr int steps_each_way = 800;
  constexpr double step = 0.01;
  double capacity = 0;
  double second_moment = 0;
  for (int i = -steps_each_way; i <= steps_each_way; ++i) {
    const double noise = i * step;
    const double weight = step * std::exp(-noise * noise / 2) / std::sqrt(two_pi);
    const double information = 1 - std::log2(1 + std::exp(-2 * snr - 2 * noise * std::sqrt(snr)));
    capacity += weight * information;
    second_moment += weight * information * information;
  }
  const double spread = std::sqrt(uses * (second_moment - capacity * capacity));
  return std::erfc((uses * capacity - bits + std::log2(uses) / 2) / spread / std::numbers::sqrt2) /
         2;
}

}  // namespace talkaround::bench
