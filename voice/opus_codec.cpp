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
    for (std::size_t part = 0; part < mode_.parts(); ++part) {
      const int written = opus_encode(encoder_.get(), &frame[part * part_samples_], part_samples_,
                                      &speech[part * part_bytes_], part_bytes_);
      if (written != part_bytes_) {
        throw RunError("Opus gave {} bytes for a frame of {}", written, part_bytes_);
      }
    }
    return speech;
  }

  Pcm decode(const Bytes& speech) override {
    Pcm frame(mode_.samples_in(mode_.frame_duration));
    for (std::size_t part = 0; part < mode_.parts(); ++part) {
      const std::uint8_t* packet =
          speech.size() < mode_.frame_bytes ? nullptr : &speech[part * part_bytes_];
      if (opus_decode(decoder_.get(), packet, part_bytes_, &frame[part * part_samples_],
                      part_samples_, 0) <= 0) {
        std::fill_n(&frame[part * part_samples_], part_samples_, 0);
      }
    }
    return frame;
  }

  Pcm conceal() override { return decode({}); }

 private:
  CodecMode mode_;
  int part_samples_ = static_cast<int>(mode_.samples_in(mode_.part_duration));
  int part_bytes_ = static_cast<int>(mode_.part_bytes);
  std::unique_ptr<OpusEncoder, decltype(&opus_encoder_destroy)> encoder_;
  std::unique_ptr<OpusDecoder, decltype(&opus_decoder_destroy)> decoder_;
};

std::unique_ptr<Codec> create_opus(const CodecMode& mode) { return std::make_unique<Opus>(mode); }

}  // namespace

// Packets of 40 ms spend less on headers than those of 20, and at 6 kbit/s are clearer than those
// of 60.
CodecMode opus_mode(int bit_rate_bps, int rate_hz, Duration frame) {
  const Duration part = frame % 40ms == 0s ? 40ms : 20ms;
  const std::size_t part_bytes = part * bit_rate_bps / 8s;
  return {.name = "opus",
          .bit_rate_bps = bit_rate_bps,
          .rate_hz = rate_hz,
          .frame_duration = frame,
          .part_duration = part,
          .part_bytes = part_bytes,
          .frame_bytes = frame / part * part_bytes,
          .number = 1,
          .delay = 6500us,
          .create = create_opus};
}

}  // namespace talkaround::voice
