#pragma once

#include <array>
#include <optional>
#include <utility>

#include "phy/narrowband/reception.hpp"
#include "phy/narrowband/tuner.hpp"

/// Analogue FM, as land mobile radios use it.
namespace talkaround::phy::fm {

/// The 50 tones that radios offer.
inline constexpr std::array ctcss_tones_hz{
    67.0,  69.3,  71.9,  74.4,  77.0,  79.7,  82.5,  85.4,  88.5,  91.5,  94.8,  97.4,  100.0,
    103.5, 107.2, 110.9, 114.8, 118.8, 123.0, 127.3, 131.8, 136.5, 141.3, 146.2, 151.4, 156.7,
    159.8, 162.2, 165.5, 167.9, 171.3, 173.8, 177.3, 179.9, 183.5, 186.2, 189.9, 192.8, 196.6,
    199.5, 203.5, 206.5, 210.7, 218.1, 225.7, 229.1, 233.6, 241.8, 250.3, 254.1};

/// The tone's share of the peak deviation.
inline constexpr double ctcss_share = 0.15;

inline constexpr double lowest_speech_hz = 300;
inline constexpr double highest_speech_hz = 3000;

/// A tone of 1 kHz with this amplitude would give the peak deviation: 12 dB under full scale.
inline constexpr double full_deviation_pcm = 8192;

struct Channel {
  /// 25 kHz, in place of 12.5.
  bool is_wide = false;
  /// It is sent, and a receiver opens only for it. One of `ctcss_tones_hz`.
  std::optional<double> ctcss_hz;
  /// The receiver opens for a carrier this far above the noise in its filter. With 0 it is always
  /// open.
  double squelch_db = 4;

  double peak_deviation_hz() const { return is_wide ? 5000 : 2500; }
};

/// 6 dB an octave with a time constant of 750 us, at the channel's rate. 1 kHz passes unchanged.
class Emphasis {
 public:
  float add(float plain) { return gain_ * (plain - pole_ * std::exchange(last_plain_, plain)); }
  float remove(float emphasised) { return last_plain_ = emphasised / gain_ + pole_ * last_plain_; }

 private:
  float pole_ = std::exp(-1 / (750e-6f * narrowband::channel_rate_hz));
  float gain_ = 1 / std::abs(1.0f - pole_ * phasor(1000.0 / narrowband::channel_rate_hz));
  float last_plain_ = 0;
};

/// Between the speech's rate and another.
inline narrowband::Resampler<float> speech_filter(int from_hz, int to_hz) {
  return {from_hz, to_hz, highest_speech_hz, narrowband::speech_rate_hz / 2.0};
}

}  // namespace talkaround::phy::fm
