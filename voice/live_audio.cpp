#include "voice/live_audio.hpp"

#include "core/error.hpp"
#include "core/mailbox.hpp"
#include "core/spooled_file.hpp"
#include "voice/audio_pipe.hpp"
#include "voice/sound_card.hpp"
#include "voice/speech_file.hpp"
#include "voice/wav_track.hpp"

namespace talkaround::voice {
namespace {

// Some minutes of speech, for a disk that stalls.
constexpr std::size_t most_waiting_frames = 8192;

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

class FileSpeaker : public LiveSpeaker {
 public:
  FileSpeaker(const std::string& name, int rate_hz, const NoticeHandler& on_notice)
      : file_(
            name, Resumption::next_file,
            [rate_hz](const std::filesystem::path& path) {
              return std::make_unique<Take>(path, rate_hz);
            },
            most_waiting_frames, on_notice) {}

  void play(Instant due, std::span<const std::int16_t> pcm) override {
    frames_.post({due, Pcm(pcm.begin(), pcm.end())});
  }

  void service() override {
    frames_.collect([this](const std::pair<Instant, Pcm>& frame) {
      file_.post([frame](Take& take) {
        take.began = take.began.value_or(frame.first);
        take.track.write(to_seconds(frame.first - *take.began), frame.second);
      });
    });
    file_.service();
  }

  std::string warning() const override { return file_.warning(); }

 private:
  /// A file that begins with the first speech that it is given.
  struct Take {
    Take(const std::filesystem::path& path, int rate_hz) : track(path, rate_hz) {}

    WavTrack track;
    std::optional<Instant> began;
  };

  SpooledFile<Take> file_;
  Mailbox<std::pair<Instant, Pcm>> frames_{1024};
};

class NoSpeaker : public LiveSpeaker {
 public:
  void play(Instant /*due*/, std::span<const std::int16_t> /*pcm*/) override {}
};

}  // namespace

std::unique_ptr<LiveMicrophone> open_microphone(const AudioPort& port, int rate_hz,
                                                const NoticeHandler& on_notice) {
  if (port.kind == AudioPort::Kind::device) {
    return open_card_microphone(port.name, rate_hz, on_notice);
  }
  if (port.kind == AudioPort::Kind::pipe) {
    return open_pipe_microphone(port.name, rate_hz, on_notice);
  }
  const auto warn = [&](const std::string& warning) {
    if (on_notice) {
      on_notice("warning: " + warning);
    }
  };
  return std::make_unique<FileMicrophone>(
      port.kind == AudioPort::Kind::file ? read_speech(port.name, rate_hz, warn) : Pcm());
}

std::unique_ptr<LiveSpeaker> open_speaker(const AudioPort& port, int rate_hz,
                                          const NoticeHandler& on_notice) {
  if (port.kind == AudioPort::Kind::device) {
    return open_card_speaker(port.name, rate_hz, on_notice);
  }
  if (port.kind == AudioPort::Kind::pipe) {
    return open_pipe_speaker(port.name, on_notice);
  }
  if (port.kind == AudioPort::Kind::none) {
    return std::make_unique<NoSpeaker>();
  }
  if (std::filesystem::exists(port.name)) {
    throw InputError("{} already exists, and a recording is never overwritten", port.name);
  }
  return std::make_unique<FileSpeaker>(port.name, rate_hz, on_notice);
}

}  // namespace talkaround::voice
