#pragma once

#include <optional>

#include "core/units.hpp"
#include "voice/codec.hpp"

namespace talkaround::voice {

struct CapturedFrame {
  /// When its first sample was spoken.
  Instant spoken;
  Bytes speech;
  bool is_last;
};

/// Codes one spurt from the microphone, from the instant of the press. After the release it goes on
/// until the codec has given up the last sound.
class Capture {
 public:
  /// The first frame begins with `lead_in` of silence, before `from`. `broken_at` is set if
  /// the spurt goes on from one whose last frame ended then.
  Capture(const CodecMode& mode, Microphone& microphone, Instant from, Duration lead_in = {},
          std::optional<Instant> broken_at = {});

  void set_gain(double gain_db) { gain_ = db_to_amplitude(gain_db); }
  Instant spoken_until() const { return std::max(opened_, next_frame_); }

  void handle_release(Instant at);

  /// The next frame, once all of it has been spoken.
  std::optional<CapturedFrame> poll_frame(Instant now);
  Instant poll_deadline() const { return next_frame_ + mode_.frame_duration; }

 private:
  const CodecMode& mode_;
  Microphone& microphone_;
  std::unique_ptr<Codec> codec_;
  Instant opened_;
  Instant next_frame_;
  std::optional<Instant> released_;
  double gain_ = 1;
};

}  // namespace talkaround::voice
