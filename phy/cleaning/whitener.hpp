#pragma once

#include "phy/cleaning/running_spectrum.hpp"
#include "phy/delay_line.hpp"
#include "phy/fourier.hpp"

namespace talkaround::phy {

/// Takes tones and narrow channels out of the band, with a filter that it designs afresh from the
/// running spectrum. Where there are none, it only delays the samples.
class Whitener {
 public:
  Whitener(const Pulse& pulse, double carrier_search_hz);

  /// Half the filter's length.
  std::size_t delay_samples() const { return spectrum_.bins() * 7 / 16; }

  void restart() { line_.clear(); }
  /// Replaces the chunk by the one that began `delay_samples` before it.
  void process(std::span<Sample> chunk);

  void limit_floor(float noise_power) { spectrum_.limit_floor(noise_power); }
  const RunningSpectrum& spectrum() const { return spectrum_; }

 private:
  void look(std::span<const Sample> samples);
  void design();
  void filter_into(std::span<const Sample> samples, std::span<Sample> output);

  RunningSpectrum spectrum_;
  Fourier fourier_;
  DelayLine line_;
  /// Each has a value for each component of a sample.
  std::vector<float> look_window_;
  std::vector<float> taps_window_;
  std::vector<float> powers_;
  std::vector<Sample> response_;
  bool is_filtering_ = false;
  int samples_to_next_look_ = 0;
  int alert_looks_ = 0;
};

}  // namespace talkaround::phy
