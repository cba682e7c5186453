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

  std::size_t delay_samples() const { return spectrum_.bins() * 7 / 16; }

  void restart();
  /// Replaces the chunk by the one that began `delay_samples` before it.
  void process(std::span<Sample> chunk);

  /// Its gain in each bin, on any scale. Empty while it only delays.
  std::span<const Sample> response() const {
    return is_filtering_ ? response_ : std::span<const Sample>();
  }

  void limit_floor(float noise_power) { spectrum_.limit_floor(noise_power); }
  const RunningSpectrum& spectrum() const { return spectrum_; }

 private:
  /// What one transform gives. Where that is more than a chunk, waiting for it is part of the
  /// delay, and the filter reaches so much less to each side.
  std::size_t hop_samples() const { return spectrum_.bins() / 8; }
  std::size_t reach_samples() const {
    return delay_samples() + chunk_samples - std::max(chunk_samples, hop_samples());
  }

  void look(std::span<const Sample> samples);
  void design();
  void filter_into(std::span<const Sample> samples, std::span<Sample> output);
  std::span<const Sample> through(std::span<const Sample> response);

  RunningSpectrum spectrum_;
  Fourier fourier_;
  DelayLine line_;
  /// Each has a value for each component of a sample.
  std::vector<float> look_window_;
  std::vector<float> taps_window_;
  std::vector<float> powers_;
  std::vector<Sample> response_;
  /// The one before it, which gives way to it by these shares in the next hop. A filter that
  /// changed
  /// at once would click, as loudly as the carrier in its notch.
  std::vector<Sample> former_response_;
  std::vector<float> fade_;
  bool has_changed_ = false;

  std::vector<Sample> transformed_;
  /// The output of the last transforms, and how much of it has left.
  std::vector<Sample> filtered_;
  std::size_t delivered_samples_;
  bool is_filtering_ = false;
  int samples_to_next_look_ = 0;
  int alert_looks_ = 0;
};

}  // namespace talkaround::phy
