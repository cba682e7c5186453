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
  int rate_hz;
  Duration frame_duration;
  std::size_t frame_bytes;
  /// How much later a sound comes out of the decoder than it went into the encoder.
  Duration delay;
  std::unique_ptr<Codec> (*create)(const CodecMode& mode);

  std::size_t samples_in(Duration span) const { return span * rate_hz / 1s; }
};

extern const CodecMode codec2_3200;
extern const CodecMode codec2_1600;
extern const CodecMode opus_12k;

/// The same timing and frame size, but it codes zeros and decodes no samples at all.
CodecMode without_sound(CodecMode mode);

}  // namespace talkaround::voice
