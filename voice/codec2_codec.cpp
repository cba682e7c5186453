#include <codec2/codec2.h>

#include <algorithm>

#include "core/random.hpp"
#include "voice/codec.hpp"

namespace talkaround::voice {
namespace {

thread_local Random* current_phases = nullptr;

constexpr double fading_per_lost_frame = 0.5;

class Codec2 : public Codec {
 public:
  Codec2(int library_mode, const CodecMode& mode)
      : state_(codec2_create(library_mode), codec2_destroy),
        part_samples_(codec2_samples_per_frame(state_.get())),
        part_bytes_(codec2_bytes_per_frame(state_.get())),
        parts_(mode.frame_bytes / part_bytes_) {}

  Bytes encode(Pcm frame) override {
    Bytes speech(parts_ * part_bytes_);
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
  Random phases_{1};
  Bytes last_speech_;
  double gain_ = 1;
};

template <int LibraryMode>
std::unique_ptr<Codec> create(const CodecMode& mode) {
  return std::make_unique<Codec2>(LibraryMode, mode);
}

}  // namespace

// The delays were measured on speech envelopes, and vary by a millisecond or so with the speech.
const CodecMode codec2_3200{"Codec2 3200", 8000, 40ms, 16, 20ms, create<CODEC2_MODE_3200>};
const CodecMode codec2_1600{"Codec2 1600", 8000, 120ms, 24, 22ms, create<CODEC2_MODE_1600>};

}  // namespace talkaround::voice

// Replaces the library's own, whose one global state would be raced for by the nodes of a run and
// make their audio differ each time. It draws the phases of unvoiced sounds. Our libraries
// export it, so a program that links one may reach it from a codec of its own.
extern "C" int codec2_rand() {
  thread_local talkaround::Random foreign_phases(1);
  talkaround::Random* phases = talkaround::voice::current_phases;
  return (phases != nullptr ? *phases : foreign_phases).integer(0, 32767);
}
