#include "voice/live_audio.hpp"

#include <fcntl.h>

#include <cstring>

#include "core/descriptor.hpp"
#include "core/error.hpp"
#include "core/mailbox.hpp"
#include "voice/ring_microphone.hpp"
#include "voice/sound_card.hpp"
#include "voice/speech_file.hpp"
#include "voice/wav_track.hpp"

namespace talkaround::voice {
namespace {

Descriptor open_pipe(const std::string& name, int standard_stream) {
  if (name != "-" && !std::filesystem::is_fifo(name)) {
    throw InputError("{} is not a named pipe; make one with mkfifo", name);
  }
  // Both ways, so that it neither waits for the other end nor ends when that closes.
  Descriptor pipe(name == "-" ? ::dup(standard_stream) : ::open(name.c_str(), O_RDWR));
  if (!pipe.is_open()) {
    throw InputError("cannot open the pipe {}: {}", name, std::strerror(errno));
  }
  return pipe;
}

class FileMicrophone : public LiveMicrophone {
 public:
  explicit FileMicrophone(Pcm speech) {
    recording_.load(std::make_shared<Pcm>(std::move(speech)), false);
  }

  void open() override { recording_.open(); }
  void read(std::span<std::int16_t> pcm) override { recording_.read(pcm); }

 private:
  RecordedMicrophone recording_;
};

class PipeMicrophone : public RingMicrophone {
 public:
  PipeMicrophone(const std::string& name, int rate_hz)
      : RingMicrophone(rate_hz), pipe_(open_pipe(name, STDIN_FILENO)) {}

  void service() override {
    if (!pipe_.can_read()) {
      return;
    }
    const auto bytes = std::as_writable_bytes(std::span(block_));
    const ssize_t count = ::read(pipe_.number(), &bytes[odd_bytes_], bytes.size() - odd_bytes_);
    const std::size_t held = odd_bytes_ + std::max<ssize_t>(count, 0);
    feed(std::span(block_).first(held / 2));
    odd_bytes_ = held % 2;
    bytes[0] = bytes[std::max<std::size_t>(held, 1) - 1];
  }

 private:
  Descriptor pipe_;
  std::array<std::int16_t, 2048> block_{};
  std::size_t odd_bytes_ = 0;
};

/// Hands each frame to a writer on the servicing thread.
class DeferredSpeaker : public LiveSpeaker {
 public:
  using Writer = std::function<void(double time_s, const Pcm&)>;

  explicit DeferredSpeaker(Writer write) : write_(std::move(write)) {}

  void play(Instant due, std::span<const std::int16_t> pcm) override {
    first_due_ = first_due_.value_or(due);
    frames_.post({to_seconds(due - *first_due_), Pcm(pcm.begin(), pcm.end())});
  }

  void service() override {
    frames_.collect([this](const auto& frame) { write_(frame.first, frame.second); });
  }

 private:
  Writer write_;
  std::optional<Instant> first_due_;
  Mailbox<std::pair<double, Pcm>> frames_{1024};
};

DeferredSpeaker::Writer writer_for(const AudioPort& port, int rate_hz) {
  if (port.kind == AudioPort::Kind::file) {
    if (std::filesystem::exists(port.name)) {
      throw InputError("{} already exists, and a recording is never overwritten", port.name);
    }
    return [track = std::make_shared<WavTrack>(port.name, rate_hz)](double time_s, const Pcm& pcm) {
      track->write(time_s, pcm);
    };
  }
  if (port.kind == AudioPort::Kind::pipe) {
    // A reader that has fallen behind loses frames, as a listener who looks away would.
    return [pipe = std::make_shared<Descriptor>(open_pipe(port.name, STDOUT_FILENO))](
               double, const Pcm& pcm) {
      if (pipe->can_write() && ::write(pipe->number(), pcm.data(), 2 * pcm.size()) < 0) {
        throw RunError("cannot write to the speaker's pipe: {}", std::strerror(errno));
      }
    };
  }
  return [](double, const Pcm&) {};
}

}  // namespace

std::unique_ptr<LiveMicrophone> open_microphone(const AudioPort& port, int rate_hz) {
  if (port.kind == AudioPort::Kind::device) {
    return open_card_microphone(port.name, rate_hz);
  }
  if (port.kind == AudioPort::Kind::pipe) {
    return std::make_unique<PipeMicrophone>(port.name, rate_hz);
  }
  return std::make_unique<FileMicrophone>(
      port.kind == AudioPort::Kind::file ? read_speech(port.name, rate_hz) : Pcm());
}

std::unique_ptr<LiveSpeaker> open_speaker(const AudioPort& port, int rate_hz) {
  if (port.kind == AudioPort::Kind::device) {
    return open_card_speaker(port.name, rate_hz);
  }
  return std::make_unique<DeferredSpeaker>(writer_for(port, rate_hz));
}

}  // namespace talkaround::voice
