#pragma once

#include <limits>
#include <span>

#include "core/random.hpp"

namespace talkaround::air {

/// Every emulated receiver's own noise, over the whole sampled band.
inline constexpr double noise_dbfs = -60;

struct FrontEndSettings {
  double dc_offset_dbfs = -std::numeric_limits<double>::infinity();
  double iq_gain_error_db = 0;
  double iq_phase_error_deg = 0;
  /// The oscillator's 3 dB line width.
  double phase_noise_hz = 0;
  /// Each component is limited to this level.
  double clip_dbfs = std::numeric_limits<double>::infinity();
  /// Zero leaves the samples as floats. A converter also clips at full scale.
  int adc_bits = 0;

  bool operator==(const FrontEndSettings&) const = default;
};

/// What a receiver does to the signal between its antenna and its samples.
class FrontEnd {
 public:
  FrontEnd(const FrontEndSettings& settings, Random random);

  void apply(std::span<Sample> samples);

 private:
  void add_phase_noise(std::span<Sample> samples);
  void convert(std::span<Sample> samples) const;

  FrontEndSettings settings_;
  Random random_;
  Sample dc_offset_;
  double phase_cycles_ = 0;
};

}  // namespace talkaround::air
