#pragma once

#include "phy/receiver.hpp"
#include "radio/recording/recording.hpp"

namespace talkaround::observe {

struct ScanSettings {
  const phy::Profile& profile;
  double carrier_search_hz = phy::default_carrier_search_hz;
  /// The channel's distance from the recording's centre. Without it, the channel is looked for.
  std::optional<double> offset_hz;
};

/// Decodes a whole recording in constant memory, and returns how many samples it had. Each burst's
/// start counts those samples, and its carrier offset is from `offset_hz` or else the centre.
SampleIndex scan_recording(radio::Recording recording, const ScanSettings& settings,
                           const phy::Receiver::BurstHandler& on_burst,
                           const NoticeHandler& on_warning);

}  // namespace talkaround::observe
