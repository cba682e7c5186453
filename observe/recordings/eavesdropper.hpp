#pragma once

#include "flowgraphs/voice_path.hpp"
#include "mac/cell/membership.hpp"
#include "mac/security/keyring.hpp"
#include "observe/event_json.hpp"
#include "observe/recordings/earlier_air.hpp"
#include "voice/wav_track.hpp"

namespace talkaround::observe {

/// Opens a recording's bursts with a group's key, whether or not they are encrypted.
class Eavesdropper {
 public:
  /// An empty `speech_file` means none. It is not made before the first burst.
  Eavesdropper(const flowgraphs::Profile& profile, const mac::GroupKey& key,
               std::filesystem::path speech_file);

  /// The line that events.jsonl would have of it.
  std::string handle_burst(double time_s, const phy::ReceivedBurst& burst);

  void finish(double end_s);

 private:
  Event handle_earlier_burst(Instant now, const phy::ReceivedBurst& burst);
  void handle_parcel(Instant now, const mac::SignedParcel& heard);
  void play_until(Instant now);

  const flowgraphs::Profile& profile_;
  std::array<mac::Keyring, 2> keyrings_;
  EarlierAir earlier_;
  /// It only gathers the bearer's key.
  mac::Membership membership_;
  EventLines lines_;
  flowgraphs::Listening listening_;
  std::filesystem::path speech_file_;
  std::optional<voice::WavTrack> track_;
};

}  // namespace talkaround::observe
