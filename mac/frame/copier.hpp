#pragma once

#include "core/random.hpp"
#include "mac/frame/frame_layout.hpp"
#include "mac/security/keyring.hpp"

namespace talkaround::mac {

/// How far to either side of its slot's start a copy goes, by chance. Two copies that arrive at one
/// instant can cancel. A little apart they are echoes, which a receiver can undo.
inline constexpr double copy_scatter_symbols = 1.25;

/// Gives a copy the slot that its step stands for. Any other parcel has its slot already.
void place_copy(Parcel& parcel, const FrameLayout& layout);

/// Makes copies that add up in the air. Each takes its time and its carrier from the burst that it
/// repeats, so all relays follow the talker's oscillator and not their own.
class Copier {
 public:
  Copier(FrameLayout layout, Duration symbol, Random random)
      : layout_(std::move(layout)), symbol_(symbol), random_(random) {}

  Transmission copy(Parcel heard, Instant heard_at, double heard_offset_hz, int step);

 private:
  FrameLayout layout_;
  Duration symbol_;
  Random random_;
};

}  // namespace talkaround::mac
