#include <codec2/codec2.h>

#include <algorithm>

#include "core/random.hpp"
#include "voice/codec.hpp"

namespace talkaround::voice {
namespace {

thread_local Random* current_phases = nullptr;

constexpr double fading_per_lost_frame = 0.5;

struct Codec2Rate {
  int bit_rate_bps;
  int library_mode;
  Duration part_duration;
  std::size_t part_bytes;
  int number;
  /// Measured on speech envelopes. It varies by up to 3 ms with the speech.
  Duration delay;
};

constexpr std::array codec2_rates{
// Codec2 1.2 has dropped it.
#ifdef CODEC2_MODE_450
    Codec2Rate{450, CODEC2_MODE_450, 40ms, 3, 7, 27ms},
#endif
    Codec2Rate{700, CODEC2_MODE_700C, 40ms, 4, 7, 28ms},
    Codec2Rate{1200, CODEC2_MODE_1200, 40ms, 6, 6, 20ms},
    Codec2Rate{1300, CODEC2_MODE_1300, 40ms, 7, 5, 20ms},
    Codec2Rate{1400, CODEC2_MODE_1400, 40ms, 7, 4, 20ms},
    Codec2Rate{1600, CODEC2_MODE_1600, 40ms, 8, 2, 22ms},
    Codec2Rate{2400, CODEC2_MODE_2400, 20ms, 6, 3, 20ms},
    Codec2Rate{3200, CODEC2_MODE_3200, 20ms, 8, 0, 20ms}};

const Codec2Rate& codec2_rate_of(int bit_rate_bps) {
  return *std::ranges::find(codec2_rates, bit_rate_bps, &Codec2Rate::bit_rate_bps);
}

class Codec2 : public Codec {
 public:
  explicit Codec2(const CodecMode& mode)
      : state_(codec2_create(codec2_rate_of(mode.bit_rate_bps).library_mode), codec2_destroy),
        part_samples_(mode.samples_in(mode.part_duration)),
        part_bytes_(mode.part_bytes),
        parts_(mode.parts()),
        frame_bytes_(mode.frame_bytes) {}

  Bytes encode(Pcm frame) override {
    Bytes speech(frame_bytes_);
    for (std::size_t part = 0; part < parts_; ++part) {
      codec2_encode(state_.get(), &speech[part * part_bytes_], &frame[part * part_samples_]);
    }
    return speech;
  }

  Pcm decode(const Bytes& speech) override {
    last_speech_ = speech;
    gain_ = 1;
    return synthesise();
  }

  // Holding the last sound's parameters keeps its pitch, with no click at the join.
  Pcm conceal() override {
    if (last_speech_.empty()) {
      return Pcm(parts_ * part_samples_);
    }
    for (std::size_t i = 0; i < last_speech_.size(); ++i) {
      last_speech_[i] = last_speech_[(parts_ - 1) * part_bytes_ + i % part_bytes_];
    }
    Pcm frame = synthesise();
    const double step = std::pow(fading_per_lost_frame, 1 / static_cast<double>(frame.size()));
    for (std::int16_t& sample : frame) {
      sample = static_cast<std::int16_t>(sample * (gain_ *= step));
    }
    return frame;
  }

 private:
  Pcm synthesise() {
    Pcm frame(parts_ * part_samples_);
    current_phases = &phases_;
    for (std::size_t part = 0; part < parts_; ++part) {
      codec2_decode(state_.get(), &frame[part * part_samples_], &last_speech_[part * part_bytes_]);
    }
    current_phases = nullptr;
    return frame;
  }

  std::unique_ptr<CODEC2, decltype(&codec2_destroy)> state_;
  std::size_t part_samples_;
  std::size_t part_bytes_;
  std::size_t parts_;
  std::size_t frame_bytes_;
  Random phases_{1};
  Bytes last_speech_;
  double gain_ = 1;
};

std::unique_ptr<Codec> create_codec2(const CodecMode& mode) {
  return std::make_unique<Codec2>(mode);
}

}  // namespace

std::vector<int> codec2_bit_rates_bps() {
  std::vector<int> rates(codec2_rates.size());
  std::ranges::transform(codec2_rates, rates.begin(), &Codec2Rate::bit_rate_bps);
  return rates;
}

CodecMode codec2_mode(int bit_rate_bps, Duration frame) {
  const Codec2Rate& rate = codec2_rate_of(bit_rate_bps);
  return {.name = "codec2",
          .bit_rate_bps = bit_rate_bps,
          .rate_hz = 8000,
          .frame_duration = frame,
          .part_duration = rate.part_duration,
          .part_bytes = rate.part_bytes,
          .frame_bytes = frame / rate.part_duration * rate.part_bytes,
          .number = rate.number,
          .delay = rate.delay,
          .create = create_codec2};
}

}  // namespace talkaround::voice

// Replaces the library's own, whose one global state would be raced for by the nodes of a run and
// make their audio differ each time. It draws the phases of unvoiced sounds. Our libraries
// export it, so a program that links one may reach it from a codec of its own.
extern "C" int codec2_rand() {
  thread_local talkaround::Random foreign_phases(1);
  talkaround::Random* phases = talkaround::voice::current_phases;
  return (phases != nullptr ? *phases : foreign_phases).integer(0, 32767);
}
