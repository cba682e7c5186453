#pragma once

#include "phy/fm/discriminator.hpp"
#include "phy/fourier.hpp"

namespace talkaround::phy::fm {

/// Looks at a carrier's latest modulation, for a CTCSS tone and for the marks of a digital signal.
class ModulationWatch {
 public:
  /// It tells a tone from its neighbours once it has heard this much.
  static constexpr Duration tone_time = 200ms;

  void push(const Discriminator::Frame& frame);

  /// Data spreads its deviation evenly from 0 Hz up, as M17's and DMR's does. Speech never does.
  bool hears_data();
  std::optional<double> tone_hz() const;

 private:
  static constexpr int tone_rate_hz = 1000;
  static constexpr std::size_t spectrum_samples = 512;

  narrowband::Resampler<float> to_speech_rate_ =
      speech_filter(narrowband::channel_rate_hz, narrowband::speech_rate_hz);
  narrowband::Resampler<float> to_tone_rate_{narrowband::speech_rate_hz, tone_rate_hz,
                                             ctcss_tones_hz.back(), 400};
  std::vector<float> latest_ = std::vector<float>(spectrum_samples);
  /// The carrier's at each of those, so that the noise in a fade or between bursts hardly counts.
  std::vector<float> amplitudes_ = std::vector<float>(spectrum_samples);
  Fourier fourier_{spectrum_samples};
  std::vector<float> below_speech_ = std::vector<float>(tone_rate_hz * tone_time / 1s);
};

}  // namespace talkaround::phy::fm
