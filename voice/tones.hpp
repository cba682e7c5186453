#pragma once

#include <deque>

#include "voice/audio.hpp"

namespace talkaround::voice {

/// As the talk page plays them.
enum class Tone { granted, queued, denied, interrupted, alert };

struct ToneNote {
  /// 0 for a rest.
  double pitch_hz;
  double length_s;
};

const std::vector<ToneNote>& notes_of(Tone tone);

/// Mixes tones into what another speaker plays.
class ToneMixer : public Speaker {
 public:
  ToneMixer(Speaker& speaker, int rate_hz) : speaker_(speaker), rate_hz_(rate_hz) {}

  /// It follows any that is still sounding.
  void add(Tone tone);
  void play(Instant due, std::span<const std::int16_t> pcm) override;
  /// Call it every few milliseconds. It plays the tones alone while no speech comes.
  void handle_tick(Instant now);

 private:
  Speaker& speaker_;
  int rate_hz_;
  std::deque<std::int16_t> waiting_;
  Instant played_until_{};
  bool was_speech_ = false;
};

}  // namespace talkaround::voice
