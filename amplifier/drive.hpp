#pragma once

#include "amplifier/amplifier.hpp"

namespace talkaround::amplifier {

struct DriveSettings {
  /// The mean output under saturation. Here an ordinary amplifier keeps -60 dBc without help.
  double back_off_db = 10;
  bool linearises = false;
};

inline constexpr double least_back_off_db = 0.5;
inline constexpr double most_back_off_db = 40;

/// What a drive must know of its waveform.
struct Examples {
  /// Some bursts, end to end.
  std::vector<Sample> samples;
  /// Of a burst, between its ramps.
  double mean_power;
  std::vector<float> pulse;
};

/// Turns a modulator's bursts into the samples that give an amplifier's wanted mean output. They
/// never go beyond its table.
class Drive {
 public:
  /// Throws an InputError if that output would take more, and names the back-off that would do.
  Drive(Amplifier amplifier, DriveSettings settings, const Examples& examples);

  void apply(std::span<Sample> burst) const { apply(burst, gain_); }

  const Amplifier& amplifier() const { return amplifier_; }
  /// It brings the amplifier's mean output back to the modulator's.
  float restoring_gain() const { return restoring_gain_; }
  /// Equal for drives that do the same to one waveform.
  const std::string& key() const { return key_; }

 private:
  void apply(std::span<Sample> burst, double gain) const;
  double back_off_db_at(double gain, const Examples& examples) const;

  Amplifier amplifier_;
  bool linearises_;
  std::vector<float> pulse_;
  /// The highest magnitude that `shaping_` takes: of the output if it predistorts, or of the input.
  double ceiling_;
  GainTable shaping_;
  double gain_ = 1;
  float restoring_gain_;
  std::string key_;
};

}  // namespace talkaround::amplifier
