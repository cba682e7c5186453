#include "air/interferer.hpp"

#include <algorithm>
#include <utility>

#include "air/front_end.hpp"
#include "air/radiation.hpp"
#include "core/time.hpp"

namespace talkaround::air {

Interferer Interferer::heard_when_tuned(std::int64_t tuning_hz) const {
  Interferer heard = *this;
  if (std::exchange(heard.stays, false)) {
    heard.offset_hz -= static_cast<double>(tuning_hz);
    heard.over_noise_db += 2 * power_to_db(channel_filter_gain(heard.offset_hz));
  }
  return heard;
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
  const auto played = static_cast<std::size_t>(std::llround((time_s - from_s) * sample_rate_hz));
  for (std::size_t i = first; i < end; ++i) {
    const double at_s = time_s + static_cast<double>(i) / sample_rate_hz;
    if (kind != Interference::impulses) {
      const Sample carrier = amplitude * phasor(offset_hz * at_s);
      samples[i] += waveform ? carrier * (*waveform)[(played + i) % waveform->size()] : carrier;
    } else if (has_impulse_at(at_s)) {
      random.add_noise(samples.subspan(i, 1), power);
    }
  }
}

// Time is cut into stretches of an impulse's length, each of which has one by chance.
bool Interferer::has_impulse_at(double time_s) const {
  Random chance(Random(seed + static_cast<std::uint64_t>(time_s / impulse_s))());
  return chance.uniform(0, 1) < impulses_per_s * impulse_s;
}

}  // namespace talkaround::air
