#include <opus.h>

#include "core/error.hpp"
#include "voice/codec.hpp"

namespace talkaround::voice {
namespace {

class Opus : public Codec {
 public:
  explicit Opus(const CodecMode& mode)
      : mode_(mode),
        encoder_(opus_encoder_create(mode.rate_hz, 1, OPUS_APPLICATION_VOIP, nullptr),
                 opus_encoder_destroy),
        decoder_(opus_decoder_create(mode.rate_hz, 1, nullptr), opus_decoder_destroy) {
    if (!encoder_ || !decoder_) {
      throw RunError("Opus could not start at {} Hz", mode.rate_hz);
    }
    // At a constant rate and with no limit of its own, the encoder fills each frame exactly.
    opus_encoder_ctl(encoder_.get(), OPUS_SET_VBR(0));
    opus_encoder_ctl(encoder_.get(), OPUS_SET_BITRATE(OPUS_BITRATE_MAX));
    opus_encoder_ctl(encoder_.get(), OPUS_SET_SIGNAL(OPUS_SIGNAL_VOICE));
  }

  Bytes encode(Pcm frame) override {
    Bytes speech(mode_.frame_bytes);
    const int written = opus_encode(encoder_.get(), frame.data(), static_cast<int>(frame.size()),
                                    speech.data(), static_cast<int>(speech.size()));
    if (written != std::ssize(speech)) {
      throw RunError("Opus gave {} bytes for a frame of {}", written, speech.size());
    }
    return speech;
  }

  Pcm decode(const Bytes& speech) override {
    Pcm frame(mode_.samples_in(mode_.frame_duration));
    const int decoded = opus_decode(decoder_.get(), speech.data(), static_cast<int>(speech.size()),
                                    frame.data(), static_cast<int>(frame.size()), 0);
    return decoded > 0 ? frame : Pcm(frame.size());
  }

  Pcm conceal() override { return decode({}); }

 private:
  CodecMode mode_;
  std::unique_ptr<OpusEncoder, decltype(&opus_encoder_destroy)> encoder_;
  std::unique_ptr<OpusDecoder, decltype(&opus_decoder_destroy)> decoder_;
};

std::unique_ptr<Codec> create_opus(const CodecMode& mode) { return std::make_unique<Opus>(mode); }

}  // namespace

const CodecMode opus_12k{"Opus 12 kbit/s", 16000, 40ms, 60, 6500us, create_opus};

}  // namespace talkaround::voice
