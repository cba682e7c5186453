#pragma once

#include "phy/waveform.hpp"

namespace talkaround::phy {

/// Turns payloads into a profile's bursts of samples.
class Modulator {
 public:
  explicit Modulator(const Profile& profile);

  /// The payload's length selects the format. The samples last until the next call.
  std::span<const Sample> modulate(std::span<const std::uint8_t> payload);

 private:
  Profile profile_;
  std::unique_ptr<BurstMaker> maker_;
};

}  // namespace talkaround::phy
