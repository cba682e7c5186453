#pragma once

#include <variant>

#include "flowgraphs/plain/modem.hpp"
#include "observe/recordings/channel_cutter.hpp"
#include "phy/profile.hpp"
#include "radio/recording/recording.hpp"

namespace talkaround::observe {

struct PlainScan {
  SampleIndex samples = 0;
  /// The loudest stretch of the recording.
  std::vector<Sample> excerpt;
};

/// Listens to one channel of a whole recording. Times count at `sample_rate_hz`.
PlainScan scan_plain_recording(radio::Recording recording, const ChannelPlace& place,
                               const flowgraphs::plain::Settings& settings,
                               const flowgraphs::plain::SpeechOutlet& outlet,
                               const NoticeHandler& on_warning);

/// A signal that some receiver of ours can take.
struct Sighting {
  std::variant<const phy::Profile*, flowgraphs::plain::Settings> kind;
  ChannelPlace place;
};

/// What samples hold that gave their user nothing: at the place where they were tried, or where
/// their spectrum peaks. Decoded frames count before a mere carrier.
std::optional<Sighting> identify(std::span<const Sample> samples, const ChannelPlace& tried,
                                 std::span<const phy::Profile* const> profiles);

}  // namespace talkaround::observe
