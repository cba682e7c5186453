#pragma once

#include "air/world.hpp"
#include "core/names.hpp"
#include "mac/frame_layout.hpp"
#include "phy/profile.hpp"
#include "voice/codec.hpp"

namespace talkaround::flowgraphs {

/// A waveform with the frame and the codec that fit it.
struct Profile {
  const phy::Profile& phy;
  mac::FrameShape frame;
  const voice::CodecMode& codec;

  mac::FrameLayout layout() const;
  air::Waveform waveform() const;
};

inline constexpr Profile wide{phy::wide, {40ms, 3, 12}, voice::codec2_3200};
inline constexpr Profile wide_opus{phy::wide_opus, {40ms, 2, 11}, voice::opus_12k};
inline constexpr Profile narrow{phy::narrow, {120ms, 2, 3}, voice::codec2_1600};

inline constexpr std::array<Named<const Profile*>, 3> profiles{
    {{phy::wide.name, &wide}, {phy::wide_opus.name, &wide_opus}, {phy::narrow.name, &narrow}}};

/// Throws an InputError that lists the profiles.
const Profile& find_profile(std::string_view name);

}  // namespace talkaround::flowgraphs
