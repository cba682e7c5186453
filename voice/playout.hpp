#pragma once

#include <map>
#include <optional>

#include "voice/codec.hpp"

namespace talkaround::voice {

struct PlayedFrame {
  Instant due;
  /// As the talker numbered it.
  int number;
  bool is_concealed;
  Pcm pcm;
};

/// Turns the copies of one spurt's frames, from whichever paths, into one stream of audio. A frame
/// is due at a time set by the talker's clock, so drift never builds up in a queue.
class Playout {
 public:
  /// Frame numbers wrap at `number_count`.
  Playout(const CodecMode& mode, int number_count);

  /// `due` is the end of the last slot in which a copy of this frame could still arrive.
  void handle_frame(Instant now, Instant due, int number, const Bytes& speech, bool is_last);

  std::optional<PlayedFrame> poll_frame(Instant now);

  /// Whether it has nothing to play or conceal until another frame arrives.
  bool is_silent() const { return waiting_.empty() && concealments_left_ == 0; }

 private:
  struct Waiting {
    Instant due;
    Bytes speech;
    bool is_last;
  };
  /// A frame's place in the whole spurt, without wrapping, and its time.
  struct Place {
    std::int64_t index;
    Instant due;
  };

  Place place_of(int number, Instant due) const;
  PlayedFrame play(Place place, bool is_concealed, Pcm pcm);

  const CodecMode& mode_;
  int number_count_;
  std::unique_ptr<Codec> codec_;
  std::map<std::int64_t, Waiting> waiting_;
  std::optional<Place> last_played_;
  int concealments_left_ = 0;
};

}  // namespace talkaround::voice
