#pragma once

#include "phy/m17/frame.hpp"
#include "phy/narrowband/tuner.hpp"

// A discriminator judges each symbol by itself. But a symbol also leaves the carrier's phase turned
// by a known angle, which all later ones bear out. So the detector follows the phase through a
// trellis, in which it may also slip at a price, as fading and oscillators make it.
namespace talkaround::phy::m17 {

inline constexpr int symbol_samples = narrowband::channel_rate_hz / symbol_rate_hz;
inline constexpr int frame_samples = frame_symbols * symbol_samples;

/// The trellis has this many phases.
inline constexpr int phase_steps = 48;

/// An outer symbol should turn the phase by half a cycle. Transmitters are not that exact.
inline constexpr int nominal_outer_turn = phase_steps / 2;
inline constexpr int least_outer_turn = 14;
inline constexpr int most_outer_turn = 34;

/// Where a frame lies in tuned samples, and how it was sent.
struct Alignment {
  SampleIndex first = 0;
  double cfo_hz = 0;
  /// In phase steps.
  int outer_turn = nominal_outer_turn;
};

/// The first symbols of a frame, as tuned samples.
std::vector<Sample> sync_waveform(Word sync, int outer_turn);

class Detector {
 public:
  /// `samples` are those that `alignment.first` counts.
  Detector(std::span<const Sample> samples, const Alignment& alignment, Word sync);

  /// How well the likeliest symbols explain the samples. It is near 1 without noise.
  float fit() const;
  Beliefs beliefs() const;

 private:
  /// One for each phase.
  using Scores = std::array<float, phase_steps>;

  /// `scores` after one more symbol, by the phase before it.
  Scores with_symbol(const Scores& scores, int index, std::size_t value) const;
  Scores advance(const Scores& before, int index) const;
  bool may_be(int index, std::size_t value) const {
    return index >= sync_symbols || symbol_levels.at(value) == sync_.at(index);
  }

  Symbols sync_;
  /// These two are by the value of a symbol's bits.
  std::array<int, 4> turns_{};
  std::array<std::array<Sample, 4>, frame_symbols> matches_{};
};

}  // namespace talkaround::phy::m17
