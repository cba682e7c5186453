#pragma once

#include "flowgraphs/profile.hpp"
#include "mac/format/message_format.hpp"
#include "mac/security/envelope.hpp"
#include "mac/security/parcel.hpp"

// How much fits in a profile's bursts and frames.
namespace talkaround::settings {

inline constexpr int voice_header_bytes = mac::envelope_bytes + mac::voice_field_bytes;
inline constexpr int signalling_payload_bytes = mac::envelope_bytes + mac::signalling_body_bytes;

inline constexpr int shortest_frame_ms = 20;
/// The protocols count most of their times in frames, and a call would take seconds to form.
inline constexpr int longest_frame_ms = 240;
/// A Claim names a voice slot in two bits.
inline constexpr int most_relay_slots = 3;
inline constexpr int most_slots = mac::first_cell_slot;

int least_voice_payload_bytes(const voice::CodecMode& codec);

/// Whether its slots leave a guard after each.
bool fits(const phy::Profile& phy, mac::FrameShape frame);

/// As many as fit, but no fewer than a frame needs.
int usual_signalling_slots(const phy::Profile& phy, mac::FrameShape frame);

int usual_cell_signalling_slots(mac::FrameShape frame);
int most_cell_signalling_slots(const phy::Profile& phy, Duration frame);
int most_cell_voice_slots(const phy::Profile& phy, mac::FrameShape cell);

/// Why a frame does not fit, and each single change with which it would.
std::string overlap_words(const flowgraphs::Profile& profile);

}  // namespace talkaround::settings
