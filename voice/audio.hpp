#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/time.hpp"

namespace talkaround::voice {

/// Mono, at the codec's rate.
using Pcm = std::vector<std::int16_t>;

class Microphone {
 public:
  virtual ~Microphone() = default;

  /// A spurt begins. What is read from now on was spoken from now on.
  virtual void open() = 0;

  /// In place of `open`, for a spurt that goes on after a break of this many samples.
  virtual void resume(std::size_t /*missed_samples*/) { open(); }

  /// The next samples. It never waits: what has not been spoken yet is silence.
  virtual void read(std::span<std::int16_t> pcm) = 0;
};

class Speaker {
 public:
  virtual ~Speaker() = default;

  /// Frames come in order, each at about the time that it is due.
  virtual void play(Instant due, std::span<const std::int16_t> pcm) = 0;
};

}  // namespace talkaround::voice
