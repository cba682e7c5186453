#pragma once

#include <cstdint>
#include <span>
#include "core/units.hpp"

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
  /// From the matched filter, and as they must have been sent. They last as long as the payload.
  std::span<const Sample> symbols;
  std::span<const Sample> sent_symbols;
};

}  // namespace talkaround::phy
