#pragma once

#include <memory>
#include <string_view>

#include "core/units.hpp"
#include "voice/audio.hpp"

namespace talkaround::voice {

/// One direction of one spurt. A frame is all the speech that one burst carries.
class Codec {
 public:
  virtual ~Codec() = default;

  virtual Bytes encode(Pcm frame) = 0;
  virtual Pcm decode(const Bytes& speech) = 0;
  /// A stand-in for a frame that was lost. It fades as losses go on.
  virtual Pcm conceal() = 0;
};

struct CodecMode {
  std::string_view name;
  int bit_rate_bps;
  int rate_hz;
  Duration frame_duration;
  /// A frame must be a whole number of the codec's own, which are this long and this large.
  Duration part_duration;
  std::size_t part_bytes;
  /// All that a burst has room for. What the parts leave of it is zeros.
  std::size_t frame_bytes;
  /// Names it in a cell's messages.
  int number;
  /// How much later a sound comes out of the decoder than it went into the encoder.
  Duration delay;
  std::unique_ptr<Codec> (*create)(const CodecMode& mode);

  std::size_t parts() const { return frame_duration / part_duration; }
  std::size_t samples_in(Duration span) const { return span * rate_hz / 1s; }
};

/// In rising order.
std::vector<int> codec2_bit_rates_bps();
/// At one of those rates.
CodecMode codec2_mode(int bit_rate_bps, Duration frame);
CodecMode opus_mode(int bit_rate_bps, int rate_hz, Duration frame);

/// The same timing and frame size, but it codes zeros and decodes no samples at all.
CodecMode without_sound(CodecMode mode);

}  // namespace talkaround::voice
