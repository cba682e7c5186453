#include "air/bursts/fade.hpp"

#include <algorithm>

namespace talkaround::air {
namespace {

constexpr double looks_per_doppler_cycle = 12;
constexpr double most_looks = 32;
// Typical urban, whose last echo comes after 5 us, holds together over some 100 kHz.
constexpr double echoing_cycles_per_look = 45e3 * 5e-6;

}  // namespace

int looks_in(const Channel& channel, double from_s, double duration_s) {
  return static_cast<int>(
      std::clamp(std::ceil(looks_per_doppler_cycle * channel.doppler_hz(from_s) * duration_s), 1.0,
                 most_looks));
}

// Near sensitivity, the information that a symbol carries grows as its amplitude does.
Fade fade_of(const Channel& channel, double from_s, double duration_s, double bandwidth_hz) {
  const int times = looks_in(channel, from_s, duration_s);
  const auto frequencies = static_cast<int>(
      std::clamp(std::ceil(bandwidth_hz * channel.longest_delay_s() / echoing_cycles_per_look), 1.0,
                 most_looks));
  double power = 0;
  double amplitude = 0;
  for (int time = 0; time < times; ++time) {
    for (int frequency = 0; frequency < frequencies; ++frequency) {
      const double look =
          std::norm(channel.gain_at(from_s + duration_s * (time + 0.5) / times,
                                    bandwidth_hz * ((frequency + 0.5) / frequencies - 0.5)));
      power += look / (times * frequencies);
      amplitude += std::sqrt(look) / (times * frequencies);
    }
  }
  return {power, amplitude * amplitude};
}

}  // namespace talkaround::air
