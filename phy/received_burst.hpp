#pragma once

#include <cstdint>
#include <span>

namespace talkaround::phy {

struct ReceivedBurst {
  /// Lasts only for the call that delivers the burst.
  std::span<const std::uint8_t> payload;
  /// Where its ramp began, between samples.
  double start_sample;
  int sample_count;
  /// Es/N0, where N0 is noise plus interference.
  double snr_db;
  /// The further loss that would bring this link to sensitivity, in steps of 0.1 dB.
  double margin_db;
  double cfo_hz;
  double level_dbfs;
};

}  // namespace talkaround::phy
