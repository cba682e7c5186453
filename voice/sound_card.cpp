#include "voice/sound_card.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <portaudio.h>

#include "core/descriptor.hpp"
#include "core/error.hpp"
#include "voice/ring_microphone.hpp"

namespace talkaround::voice {
namespace {

/// Keeps PortAudio initialised.
class Library {
 public:
  Library() {
    // ALSA and JACK print a screenful about every device that this machine does not have.
    const Descriptor errors(::dup(STDERR_FILENO));
    ::dup2(Descriptor(::open("/dev/null", O_WRONLY)).number(), STDERR_FILENO);
    const PaError result = Pa_Initialize();
    ::dup2(errors.number(), STDERR_FILENO);
    if (result != paNoError) {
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

/// One running mono stream, in one direction.
class Stream {
 public:
  Stream(const std::string& name, bool is_input, int rate_hz, PaStreamCallback* callback,
         void* owner) {
    const PaDeviceIndex index = find_device(name, is_input);
    const PaDeviceInfo& device = *Pa_GetDeviceInfo(index);
    const PaStreamParameters format{
        index, 1, paInt16,
        is_input ? device.defaultLowInputLatency : device.defaultLowOutputLatency, nullptr};
    PaStream* stream = nullptr;
    PaError result =
        Pa_OpenStream(&stream, is_input ? &format : nullptr, is_input ? nullptr : &format, rate_hz,
                      paFramesPerBufferUnspecified, paNoFlag, callback, owner);
    if (result == paNoError) {
      stream_.reset(stream);
      result = Pa_StartStream(stream);
    }
    if (result != paNoError) {
      throw RunError("cannot use \"{}\" for mono at {} Hz: {}; the default device usually converts",
                     device.name, rate_hz, Pa_GetErrorText(result));
    }
  }

 private:
  Library library_;
  std::unique_ptr<PaStream, decltype(&Pa_CloseStream)> stream_{nullptr, Pa_CloseStream};
};

class CardMicrophone : public RingMicrophone {
 public:
  CardMicrophone(const std::string& name, int rate_hz)
      : RingMicrophone(rate_hz), stream_(name, true, rate_hz, take, this) {}

 private:
  static int take(const void* input, void* /*output*/, unsigned long count,
                  const PaStreamCallbackTimeInfo* /*time*/, PaStreamCallbackFlags /*flags*/,
                  void* self) {
    static_cast<CardMicrophone*>(self)->feed({static_cast<const std::int16_t*>(input), count});
    return paContinue;
  }

  Stream stream_;
};

class CardSpeaker : public LiveSpeaker {
 public:
  CardSpeaker(const std::string& name, int rate_hz)
      : capacity_(rate_hz / 2),
        cushion_(rate_hz / 50),
        ring_(capacity_),
        stream_(name, false, rate_hz, give, this) {}

  // 20 ms of silence ahead of a spurt lets later frames arrive that much off their beat.
  void play(Instant /*due*/, std::span<const std::int16_t> pcm) override {
    if (ring_.write_available() == capacity_) {
      ring_.push(cushion_.data(), cushion_.size());
    }
    ring_.push(pcm.data(), pcm.size());
  }

 private:
  static int give(const void* /*input*/, void* output, unsigned long count,
                  const PaStreamCallbackTimeInfo* /*time*/, PaStreamCallbackFlags /*flags*/,
                  void* self) {
    auto* pcm = static_cast<std::int16_t*>(output);
    std::fill(pcm + static_cast<CardSpeaker*>(self)->ring_.pop(pcm, count), pcm + count, 0);
    return paContinue;
  }

  std::size_t capacity_;
  Pcm cushion_;
  boost::lockfree::spsc_queue<std::int16_t> ring_;
  Stream stream_;
};

}  // namespace

std::unique_ptr<LiveMicrophone> open_card_microphone(const std::string& name, int rate_hz) {
  return std::make_unique<CardMicrophone>(name, rate_hz);
}

std::unique_ptr<LiveSpeaker> open_card_speaker(const std::string& name, int rate_hz) {
  return std::make_unique<CardSpeaker>(name, rate_hz);
}

}  // namespace talkaround::voice
