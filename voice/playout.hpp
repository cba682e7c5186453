#pragma once

#include <limits>
#include <map>
#include <optional>

#include "voice/codec.hpp"

namespace talkaround::voice {

struct ArrivedFrame {
  /// The end of the last slot in which another copy could arrive within the same TDMA frame.
  Instant due;
  int number;
  Bytes speech;
  bool is_last = false;
  /// If this copy is late, later ones will be too, so the stream waits for it. Any other late copy
  /// is dropped, since it would only add delay.
  bool is_from_route = false;
};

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

  void handle_frame(Instant now, ArrivedFrame frame);

  std::optional<PlayedFrame> poll_frame(Instant now);
  std::optional<Instant> poll_deadline() const;

  /// Whether it has nothing to play or conceal until another frame arrives.
  bool is_silent() const { return waiting_.empty() && concealments_left_ == 0; }

 private:
  /// A frame's place in the whole spurt, without wrapping, and its time.
  struct Place {
    std::int64_t index;
    Instant due;
  };

  Place place_of(int number, Instant due) const;
  bool is_next_missing() const;
  PlayedFrame play(Place place, bool is_concealed, Pcm pcm);

  const CodecMode& mode_;
  int number_count_;
  std::unique_ptr<Codec> codec_;
  std::map<std::int64_t, ArrivedFrame> waiting_;
  std::optional<Place> last_played_;
  std::int64_t last_decoded_index_ = std::numeric_limits<std::int64_t>::min();
  int concealments_left_ = 0;
};

}  // namespace talkaround::voice
