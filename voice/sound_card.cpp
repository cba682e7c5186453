#include "voice/sound_card.hpp"

#include <fmt/format.h>
#include <portaudio.h>
#include <unistd.h>

#include <map>
#include <mutex>
#include <numeric>
#include <thread>

#include "core/error.hpp"
#include "core/spooler.hpp"
#include "voice/clock_bridge.hpp"

namespace talkaround::voice {
namespace {

using Wall = std::chrono::steady_clock;

constexpr Duration longest_silence = 1s;
constexpr std::array<double, 9> usual_rates_hz{48'000, 44'100, 32'000,  24'000, 22'050,
                                               16'000, 96'000, 192'000, 8'000};

/// Whether this thread is at work in PortAudio.
thread_local bool is_hushed = false;

// ALSA and JACK print a screenful about every device that this machine does not have, and PortAudio
// thousands of lines a second about one that was unplugged. It cannot be told not to.
void filter_standard_error() {
  const auto write = [](void* /*unused*/, const char* text, std::size_t length) {
    return is_hushed ? static_cast<ssize_t>(length) : ::write(STDERR_FILENO, text, length);
  };
  if (FILE* filtered = fopencookie(nullptr, "w", {.write = write})) {
    std::setvbuf(filtered, nullptr, _IONBF, 0);
    stderr = filtered;
  }
}

/// Held for each call into PortAudio, which is not for several threads.
class PortAudioTurn {
 public:
  PortAudioTurn() {
    static std::once_flag once;
    std::call_once(once, filter_standard_error);
    is_hushed = true;
  }
  PortAudioTurn(const PortAudioTurn&) = delete;
  PortAudioTurn& operator=(const PortAudioTurn&) = delete;
  ~PortAudioTurn() { is_hushed = false; }

 private:
  static inline std::mutex mutex;

  std::scoped_lock<std::mutex> lock_{mutex};
};

/// Keeps PortAudio initialised. It looks for cards afresh once nothing does.
class Library {
 public:
  Library() {
    if (const PaError result = Pa_Initialize(); result != paNoError) {
      throw RunError("PortAudio could not start: {}", Pa_GetErrorText(result));
    }
  }
  Library(const Library&) = delete;
  Library& operator=(const Library&) = delete;
  ~Library() { Pa_Terminate(); }
};

PaDeviceIndex find_device(const std::string& name, bool is_input) {
  const PaDeviceIndex usual = is_input ? Pa_GetDefaultInputDevice() : Pa_GetDefaultOutputDevice();
  std::vector<std::string> names;
  for (PaDeviceIndex index = 0; index < Pa_GetDeviceCount(); ++index) {
    const PaDeviceInfo& device = *Pa_GetDeviceInfo(index);
    if ((is_input ? device.maxInputChannels : device.maxOutputChannels) > 0) {
      names.emplace_back(device.name);
      if (name.empty() ? index == usual : names.back().find(name) != std::string::npos) {
        return index;
      }
    }
  }
  throw InputError(
      "there is no {} \"{}\" ({}); {} also takes none, file:PATH or pipe:PATH",
      is_input ? "microphone" : "speaker", name.empty() ? "default" : name,
      names.empty() ? "this machine has none" : fmt::format("only {}", fmt::join(names, ", ")),
      is_input ? "--mic" : "--speaker");
}

/// One direction of a card: its stream, and the bridge between that and the radio's thread.
class Connection {
 public:
  Connection(std::string name, bool is_input, int codec_rate_hz)
      : name_(std::move(name)), is_input_(is_input), codec_rate_hz_(codec_rate_hz) {}

  void open() {
    const PortAudioTurn turn;
    auto library = std::make_unique<Library>();
    const PaDeviceIndex index = find_device(name_, is_input_);
    const PaDeviceInfo& device = *Pa_GetDeviceInfo(index);
    std::vector<double> rates_hz{codec_rate_hz_, device.defaultSampleRate};
    rates_hz.insert(rates_hz.end(), usual_rates_hz.begin(), usual_rates_hz.end());
    PaError result = paNoError;
    for (const double rate_hz : rates_hz) {
      for (const int channels :
           {1, 2, is_input_ ? device.maxInputChannels : device.maxOutputChannels}) {
        result = start(index, rate_hz, channels);
        if (result == paNoError) {
          library_ = std::move(library);
          return;
        }
      }
    }
    throw RunError("cannot use \"{}\" at any rate: {}", device.name, Pa_GetErrorText(result));
  }

  void close() {
    const PortAudioTurn turn;
    stream_.reset();
    library_.reset();
  }

  /// Throws until the card runs again.
  void revive() {
    if (!stream_) {
      const unsigned before = blocks_;
      open();
      for (const auto end = Wall::now() + longest_silence; Wall::now() < end;) {
        std::this_thread::sleep_for(10ms);
        if (blocks_ != before) {
          return;
        }
      }
    }
    close();
    throw RunError("the sound card has stopped");
  }

  ClockBridge& bridge() const { return *bridge_; }
  /// Rises for as long as the card runs.
  unsigned blocks() const { return blocks_; }

 private:
  PaError start(PaDeviceIndex index, double rate_hz, int channels) {
    const PaDeviceInfo& device = *Pa_GetDeviceInfo(index);
    const PaStreamParameters format{
        index, channels, paInt16,
        is_input_ ? device.defaultLowInputLatency : device.defaultLowOutputLatency, nullptr};
    PaStream* opened = nullptr;
    PaError result =
        Pa_OpenStream(&opened, is_input_ ? &format : nullptr, is_input_ ? nullptr : &format,
                      rate_hz, paFramesPerBufferUnspecified, paNoFlag, exchange, this);
    if (result != paNoError) {
      return result;
    }
    stream_.reset(opened);
    channels_ = channels;
    // It may have given a rate that is only near the one asked for.
    const double given_hz = Pa_GetStreamInfo(opened)->sampleRate;
    const auto [from_hz, to_hz] =
        is_input_ ? std::pair(given_hz, codec_rate_hz_) : std::pair(codec_rate_hz_, given_hz);
    bridge_ = &bridges_.try_emplace(given_hz, from_hz, to_hz).first->second;
    if (!is_input_) {
      bridge().discard();
    }
    result = Pa_StartStream(opened);
    if (result != paNoError) {
      stream_.reset();
    }
    return result;
  }

  void take(std::span<const std::int16_t> frames) {
    const auto mono = std::span(mono_).first(frames.size() / channels_);
    for (std::size_t index = 0; index < mono.size(); ++index) {
      const auto frame = frames.subspan(index * channels_, channels_);
      mono[index] =
          static_cast<std::int16_t>(std::reduce(frame.begin(), frame.end(), 0) / std::ssize(frame));
    }
    bridge().feed(mono);
  }

  void give(std::span<std::int16_t> frames) {
    const auto mono = std::span(mono_).first(frames.size() / channels_);
    bridge().read(mono);
    for (std::size_t index = 0; index < frames.size(); ++index) {
      frames[index] = mono[index / channels_];
    }
  }

  static int exchange(const void* input, void* output, unsigned long frames,
                      const PaStreamCallbackTimeInfo* /*time*/, PaStreamCallbackFlags /*flags*/,
                      void* owner) {
    is_hushed = true;
    Connection& self = *static_cast<Connection*>(owner);
    const std::size_t total = frames * self.channels_;
    const std::size_t step = self.mono_.size() * self.channels_;
    for (std::size_t first = 0; first < total; first += step) {
      const std::size_t count = std::min(step, total - first);
      self.is_input_ ? self.take({static_cast<const std::int16_t*>(input) + first, count})
                     : self.give({static_cast<std::int16_t*>(output) + first, count});
    }
    ++self.blocks_;
    return paContinue;
  }

  std::string name_;
  bool is_input_;
  double codec_rate_hz_;
  std::size_t channels_ = 1;
  std::array<std::int16_t, 8192> mono_{};
  /// By the card's rate. None is ever taken away, since the radio's thread may be using it.
  std::map<double, ClockBridge> bridges_;
  std::atomic<ClockBridge*> bridge_ = nullptr;
  std::atomic<unsigned> blocks_ = 0;
  std::unique_ptr<Library> library_;
  std::unique_ptr<PaStream, decltype(&Pa_CloseStream)> stream_{nullptr, Pa_CloseStream};
};

/// Watches a connection, and opens it again when its card was unplugged or has stalled.
class Card {
 public:
  Card(const std::string& name, bool is_input, int rate_hz, const NoticeHandler& on_notice)
      : connection_(std::make_shared<Connection>(name, is_input, rate_hz)),
        repairs_(is_input ? "the microphone" : "the speaker", 2, on_notice) {
    connection_->open();
  }
  Card(const Card&) = delete;
  Card& operator=(const Card&) = delete;
  ~Card() { repairs_.post(std::bind_front(&Connection::close, connection_)); }

  ClockBridge& bridge() const { return connection_->bridge(); }

  void service() {
    const unsigned blocks = connection_->blocks();
    if (std::exchange(blocks_seen_, blocks) != blocks || !repairs_.is_idle()) {
      ran_at_ = Wall::now();
    } else if (Wall::now() - ran_at_ > longest_silence) {
      repairs_.post(std::bind_front(&Connection::revive, connection_));
    }
    repairs_.service();
  }

 private:
  std::shared_ptr<Connection> connection_;
  Spooler repairs_;
  std::optional<unsigned> blocks_seen_;
  Wall::time_point ran_at_;
};

class CardMicrophone : public LiveMicrophone {
 public:
  CardMicrophone(const std::string& name, int rate_hz, const NoticeHandler& on_notice)
      : card_(name, true, rate_hz, on_notice) {}

  void open() override { card_.bridge().discard(); }
  void read(std::span<std::int16_t> pcm) override { card_.bridge().read(pcm); }
  void service() override { card_.service(); }

 private:
  Card card_;
};

class CardSpeaker : public LiveSpeaker {
 public:
  CardSpeaker(const std::string& name, int rate_hz, const NoticeHandler& on_notice)
      : card_(name, false, rate_hz, on_notice) {}

  void play(Instant /*due*/, std::span<const std::int16_t> pcm) override {
    card_.bridge().feed(pcm);
  }
  void service() override { card_.service(); }

 private:
  Card card_;
};

}  // namespace

std::unique_ptr<LiveMicrophone> open_card_microphone(const std::string& name, int rate_hz,
                                                     const NoticeHandler& on_notice) {
  return std::make_unique<CardMicrophone>(name, rate_hz, on_notice);
}

std::unique_ptr<LiveSpeaker> open_card_speaker(const std::string& name, int rate_hz,
                                               const NoticeHandler& on_notice) {
  return std::make_unique<CardSpeaker>(name, rate_hz, on_notice);
}

}  // namespace talkaround::voice
