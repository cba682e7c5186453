#pragma once

#include "phy/fm/channel.hpp"
#include "phy/narrowband/oscillator.hpp"

namespace talkaround::phy::fm {

/// Makes the samples of one transmission.
class Transmitter {
 public:
  explicit Transmitter(const Channel& channel) : channel_(channel) {}

  /// Takes any amount of speech. The samples last until the next call.
  std::span<const Sample> send(std::span<const std::int16_t> pcm, bool is_last);

 private:
  Channel channel_;
  narrowband::HighPass high_pass_{narrowband::speech_rate_hz, lowest_speech_hz};
  narrowband::Resampler<float> to_limiter_ =
      speech_filter(narrowband::speech_rate_hz, narrowband::channel_rate_hz);
  Emphasis emphasis_;
  narrowband::Resampler<float> from_limiter_ =
      speech_filter(narrowband::channel_rate_hz, narrowband::speech_rate_hz);
  double tone_cycles_ = 0;
  narrowband::Resampler<float> to_radio_ =
      speech_filter(narrowband::speech_rate_hz, sample_rate_hz);
  narrowband::Oscillator oscillator_;
};

}  // namespace talkaround::phy::fm
