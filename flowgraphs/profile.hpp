#pragma once

#include "core/names.hpp"
#include "mac/frame/frame_layout.hpp"
#include "phy/profile.hpp"
#include "voice/codec.hpp"

namespace talkaround::flowgraphs {

/// A waveform with the frame and the codec that fit it.
struct Profile {
  const phy::Profile& phy;
  mac::FrameShape frame;
  mac::FrameShape cell_frame;
  const voice::CodecMode& codec;
  /// Names the codec on the air.
  int codec_number;

  mac::FrameLayout layout() const;
  mac::FrameLayout cell_layout() const;
  int cell_voice_slots() const { return 1 + cell_frame.relay_slots; }
};

inline constexpr Profile wide{phy::wide, {40ms, 3, 12}, {40ms, 7, 6}, voice::codec2_3200, 0};
inline constexpr Profile wide_opus{phy::wide_opus, {40ms, 2, 11}, {40ms, 4, 6}, voice::opus_12k, 1};
inline constexpr Profile narrow{phy::narrow, {120ms, 2, 3}, {120ms, 2, 3}, voice::codec2_1600, 2};

inline constexpr std::array<Named<const Profile*>, 3> profiles{
    {{phy::wide.name, &wide}, {phy::wide_opus.name, &wide_opus}, {phy::narrow.name, &narrow}}};

/// Throws an InputError that lists the profiles.
const Profile& find_profile(std::string_view name);

}  // namespace talkaround::flowgraphs
