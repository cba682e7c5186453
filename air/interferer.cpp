#include "air/interferer.hpp"

#include <algorithm>

#include "air/front_end.hpp"
#include "core/time.hpp"

namespace talkaround::air {

double Interferer::power_in_band(double band_hz, double start_s, double end_s) const {
  const double share =
      std::max(0.0, std::min(end_s, until_s) - std::max(start_s, from_s)) / (end_s - start_s);
  // A receiver's filter reaches beyond the band that counts for its noise.
  const double gathered = std::abs(offset_hz) < band_hz ? sample_rate_hz / band_hz : 0;
  return share * db_to_power(over_noise_db) * (kind == Interference::noise ? 1 : gathered);
}

void Interferer::add_to(std::span<Sample> samples, double time_s, Random& random) const {
  const auto index_at = [&](double edge_s) {
    return static_cast<std::size_t>(
        std::clamp((edge_s - time_s) * sample_rate_hz, 0.0, static_cast<double>(samples.size())));
  };
  const std::size_t first = index_at(from_s);
  const std::size_t end = index_at(until_s);
  const double power = db_to_power(noise_dbfs + over_noise_db);
  if (kind == Interference::noise) {
    random.add_noise(samples.subspan(first, end - first), power);
    return;
  }
  const auto amplitude = static_cast<float>(std::sqrt(power));
  for (std::size_t i = first; i < end; ++i) {
    samples[i] +=
        amplitude * phasor(offset_hz * (time_s + static_cast<double>(i) / sample_rate_hz));
  }
}

}  // namespace talkaround::air
