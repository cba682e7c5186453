#include "phy/fm/transmitter.hpp"

#include <algorithm>

namespace talkaround::phy::fm {
namespace {

// The filter after the limiter leaves of a square wave its fundamental, which is this much larger.
constexpr double limiter_overshoot = 4 / std::numbers::pi;

// It empties the filters.
constexpr std::size_t tail_samples = narrowband::speech_rate_hz / 100;

}  // namespace

// Up to the oscillator, 1 stands for the peak deviation.
std::span<const Sample> Transmitter::send(std::span<const std::int16_t> pcm, bool is_last) {
  std::vector<float> speech(pcm.size() + (is_last ? tail_samples : 0));
  std::ranges::transform(pcm, speech.begin(), [](std::int16_t value) {
    return static_cast<float>(value / full_deviation_pcm);
  });
  high_pass_.process(speech);

  const double tone_share = channel_.ctcss_hz ? ctcss_share : 0;
  const auto limit = static_cast<float>((1 - tone_share) / limiter_overshoot);
  const std::span<float> limited = to_limiter_.process(speech);
  for (float& value : limited) {
    value = std::clamp(emphasis_.add(value), -limit, limit);
  }

  const std::span<float> with_tone = from_limiter_.process(limited);
  for (float& value : with_tone) {
    tone_cycles_ += channel_.ctcss_hz.value_or(0) / narrowband::speech_rate_hz;
    value += static_cast<float>(tone_share) * phasor(tone_cycles_).imag();
  }

  const std::span<float> deviations_hz = to_radio_.process(with_tone);
  for (float& value : deviations_hz) {
    value = std::clamp(value, -1.0f, 1.0f) * static_cast<float>(channel_.peak_deviation_hz());
  }
  return oscillator_.modulate(deviations_hz, is_last);
}

}  // namespace talkaround::phy::fm
