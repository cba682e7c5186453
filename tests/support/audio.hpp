#pragma once

#include <filesystem>

#include "voice/audio.hpp"

namespace talkaround::test {

struct Wav {
  int rate_hz;
  int format;
  int channels;
  voice::Pcm pcm;

  /// The largest magnitude between two times.
  int peak(double from_s = 0, double until_s = 1e9) const;
};

Wav read_wav(const std::filesystem::path& file);

/// A few seconds of a real voice.
voice::Pcm real_speech(int rate_hz, double seconds);

struct Likeness {
  double delay_ms;
  double correlation;
};

/// Finds one signal in another by their loudness over time. A vocoder keeps that, but no waveform.
Likeness compare_envelopes(const voice::Pcm& spoken, std::span<const std::int16_t> heard,
                           int rate_hz);

}  // namespace talkaround::test
