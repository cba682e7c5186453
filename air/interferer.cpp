#include "air/interferer.hpp"

#include <algorithm>

#include "air/front_end.hpp"
#include "core/time.hpp"

namespace talkaround::air {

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
