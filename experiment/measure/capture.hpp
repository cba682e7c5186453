#pragma once

#include "amplifier/amplifier.hpp"
#include "radio/recording/recording.hpp"

namespace talkaround::experiment {

/// Samples in memory, with the channel at their centre.
struct Capture {
  std::vector<Sample> samples;
  double rate_hz;
  /// They are true this far to either side. Beyond it a recorder's filter falls off.
  double reach_hz;
  /// What a user should know of them.
  std::vector<std::string> notes;
};

/// `offset_hz` is the channel's distance from the recording's centre. A wider band than
/// `needed_reach_hz` is cut down. Throws an InputError for one that has no signal.
Capture capture_of(radio::Recording recording, double offset_hz, double needed_reach_hz);

/// At a higher rate, to hold what the amplifier spreads. Throws an InputError if it is driven
/// beyond its table.
Capture amplified(Capture capture, const amplifier::Amplifier& amplifier);

/// If the signal `is_wide` against the rate, it is looked for between the samples too.
double peak_power_of(std::span<const Sample> samples, bool is_wide);

}  // namespace talkaround::experiment
