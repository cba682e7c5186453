#pragma once

#include "phy/receiver/receiver.hpp"
#include "radio/recording/recording.hpp"

namespace talkaround::observe {

struct ScanSettings {
  const phy::Profile& profile;
  double carrier_search_hz = phy::default_carrier_search_hz;
  /// The channel's distance from the recording's centre. Without it, the channel is looked for.
  std::optional<double> offset_hz;
};

struct ScanResult {
  SampleIndex samples = 0;
  std::int64_t clipped_samples = 0;
  /// Its bursts decoded only with I and Q swapped back.
  bool is_mirrored = false;
  /// Its last stretch, if nothing had decoded before that was searched.
  std::vector<Sample> undecoded;
};

using ScannedBurstHandler = std::function<void(const phy::ReceivedBurst&, bool is_clipped)>;

/// Where the spectrum peaks, but for the centre, where a receiver leaves a spike of its own.
/// Nothing if the spectrum is flat.
std::optional<double> strongest_offset_hz(std::span<const Sample> samples, double rate_hz);

/// Decodes a whole recording in constant memory. Each burst's start counts the recording's samples,
/// and its carrier offset is from `offset_hz` or else the centre.
ScanResult scan_recording(radio::Recording recording, const ScanSettings& settings,
                          const ScannedBurstHandler& on_burst, const NoticeHandler& on_warning);

}  // namespace talkaround::observe
