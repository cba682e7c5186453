#include "voice/codec.hpp"

namespace talkaround::voice {
namespace {

class SoundlessCodec : public Codec {
 public:
  explicit SoundlessCodec(std::size_t frame_bytes) : frame_bytes_(frame_bytes) {}

  Bytes encode(Pcm /*frame*/) override { return Bytes(frame_bytes_); }
  Pcm decode(const Bytes& /*speech*/) override { return {}; }
  Pcm conceal() override { return {}; }

 private:
  std::size_t frame_bytes_;
};

}  // namespace

CodecMode without_sound(CodecMode mode) {
  mode.create = [](const CodecMode& own) -> std::unique_ptr<Codec> {
    return std::make_unique<SoundlessCodec>(own.frame_bytes);
  };
  return mode;
}

}  // namespace talkaround::voice
