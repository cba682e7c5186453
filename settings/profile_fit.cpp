#include "settings/profile_fit.hpp"

#include <fmt/format.h>

#include "mac/format/beacon.hpp"

namespace talkaround::settings {
namespace {

constexpr int most_cell_slots = mac::beacon_slot - mac::first_cell_slot;
constexpr int most_usual_cell_signalling_slots = 6;
constexpr int beacon_payload_bytes = 28;
// A copy is moved by over a symbol either way, and a radio takes time to turn round.
constexpr int least_guard_symbols = 3;
constexpr int least_guard_samples = 10;

Duration time_needed(const phy::Profile& phy, mac::FrameShape frame) {
  const int guard =
      std::max(least_guard_samples, least_guard_symbols * phy.pulse.samples_per_symbol);
  return sample_period * ((1 + frame.relay_slots) * (phy.burst_samples(phy.voice) + guard) +
                          frame.signalling_slots * (phy.burst_samples(phy.signalling) + guard));
}

/// Lowers one count of a frame until it fits, or is at `least`.
int lowered_to_fit(const phy::Profile& phy, mac::FrameShape frame, int mac::FrameShape::*count,
                   int most, int least) {
  for (frame.*count = most; frame.*count > least && !fits(phy, frame);) {
    --(frame.*count);
  }
  return frame.*count;
}

/// The longest voice burst that fits, as the key that sets it.
std::optional<std::string> shorter_voice(phy::Profile phy, mac::FrameShape frame) {
  phy::BurstFormat& voice = phy.voice;
  int& length = voice.given_symbols ? *voice.given_symbols : voice.coded_bits;
  for (const int least = voice.given_symbols ? 16 : voice.message_bits(); length >= least;
       --length) {
    if (fits(phy, frame)) {
      return fmt::format("voice.{} = {}", voice.given_symbols ? "symbols" : "coded_bits", length);
    }
  }
  return std::nullopt;
}

}  // namespace

int least_voice_payload_bytes(const voice::CodecMode& codec) {
  return std::max(beacon_payload_bytes,
                  voice_header_bytes + static_cast<int>(codec.parts() * codec.part_bytes));
}

bool fits(const phy::Profile& phy, mac::FrameShape frame) {
  return time_needed(phy, frame) <= frame.duration;
}

int usual_signalling_slots(const phy::Profile& phy, mac::FrameShape frame) {
  const int voice_slots = 1 + frame.relay_slots;
  return lowered_to_fit(phy, frame, &mac::FrameShape::signalling_slots, most_slots - voice_slots,
                        voice_slots);
}

int usual_cell_signalling_slots(mac::FrameShape frame) {
  return std::min(most_usual_cell_signalling_slots, frame.signalling_slots);
}

int most_cell_signalling_slots(const phy::Profile& phy, Duration frame) {
  return lowered_to_fit(phy, {frame, 1, 0}, &mac::FrameShape::signalling_slots, most_cell_slots - 2,
                        2);
}

int most_cell_voice_slots(const phy::Profile& phy, mac::FrameShape cell) {
  return 1 + lowered_to_fit(phy, cell, &mac::FrameShape::relay_slots,
                            most_cell_slots - cell.signalling_slots - 1, 1);
}

std::string overlap_words(const flowgraphs::Profile& profile) {
  const phy::Profile& phy = profile.phy;
  const mac::FrameShape& frame = profile.frame;
  std::vector<std::string> remedies;
  if (const int slots = usual_signalling_slots(phy, frame);
      fits(phy, {frame.duration, frame.relay_slots, slots})) {
    remedies.push_back(fmt::format("frame.signalling_slots = {}", slots));
  }
  if (const std::optional<std::string> shorter = shorter_voice(phy, frame)) {
    remedies.push_back(*shorter);
  }
  for (int relay_slots = frame.relay_slots - 1; relay_slots > 0; --relay_slots) {
    const bool was_least = frame.signalling_slots == 1 + frame.relay_slots;
    if (fits(phy,
             {frame.duration, relay_slots, was_least ? 1 + relay_slots : frame.signalling_slots})) {
      remedies.push_back(fmt::format("frame.relay_slots = {}", relay_slots));
      break;
    }
  }
  return fmt::format(
      "its slots overlap: {} of voice and {} of signalling take {:.2f} ms with their guards, in a "
      "frame of {} ms; {}",
      1 + frame.relay_slots, frame.signalling_slots, 1e3 * to_seconds(time_needed(phy, frame)),
      frame.duration / 1ms,
      remedies.empty()
          ? "choose a higher symbol rate or modulation, or a longer frame with a slower codec"
          : fmt::format("the nearest that works is {}", fmt::join(remedies, ", or ")));
}

}  // namespace talkaround::settings
