#pragma once

#include <span>
#include <vector>

#include "phy/modulation/burst_code.hpp"

namespace talkaround::phy {

/// A burst's mean power between its ramps: 12 dB below full scale, so that no peak clips.
inline constexpr double transmit_power = 1.0 / 16;

/// Turns payloads into bursts of samples.
class Modulator {
 public:
  explicit Modulator(const Profile& profile);

  /// The payload's length selects the format. The samples last until the next call.
  std::span<const Sample> modulate(std::span<const std::uint8_t> payload);

 private:
  const BurstCode& code_for(std::size_t payload_bytes) const;

  Profile profile_;
  BurstCode voice_;
  BurstCode signalling_;
  std::vector<std::vector<float>> taps_by_phase_;
  std::vector<Sample> padded_symbols_;
  std::vector<Sample> one_phase_;
  std::vector<Sample> samples_;
};

}  // namespace talkaround::phy
