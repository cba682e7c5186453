#pragma once

#include <memory>
#include <string>

#include "core/notices.hpp"
#include "voice/audio.hpp"

namespace talkaround::voice {

/// Where a live node's audio comes from or goes to.
struct AudioPort {
  enum class Kind { none, device, file, pipe };

  Kind kind = Kind::device;
  /// Part of a device's name, empty for the default one. Otherwise a path, or "-" for a standard
  /// stream.
  std::string name;
};

// The radio's thread reads and plays, and never waits. Another calls `service` every few
// milliseconds to do the rest. It warns of a card, a pipe or a file that stalls or vanishes, which
// is taken up again when it is back.

class LiveMicrophone : public Microphone {
 public:
  virtual void service() {}
};

class LiveSpeaker : public Speaker {
 public:
  virtual void service() {}
  /// While its file cannot be written. Otherwise empty.
  virtual std::string warning() const { return ""; }
};

/// A pipe carries 16-bit mono samples at the codec's rate, with no header.
std::unique_ptr<LiveMicrophone> open_microphone(const AudioPort& port, int rate_hz,
                                                const NoticeHandler& on_notice = {});
std::unique_ptr<LiveSpeaker> open_speaker(const AudioPort& port, int rate_hz,
                                          const NoticeHandler& on_notice = {});

}  // namespace talkaround::voice
