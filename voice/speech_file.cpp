#include "voice/speech_file.hpp"

#include <soxr.h>

#include <algorithm>
#include <cstring>
#include <numeric>
#include <sndfile.hh>

#include "core/error.hpp"

namespace talkaround::embedded {
std::string_view speech();
}

namespace talkaround::voice {
namespace {

constexpr sf_count_t block_frames = 4096;
constexpr sf_count_t longest_speech_s = 3600;

std::vector<float> read_mono(SndfileHandle& file) {
  const int channels = file.channels();
  std::vector<float> mono;
  std::vector<float> block(block_frames * channels);
  while (const sf_count_t frames = file.readf(block.data(), block_frames)) {
    for (auto first = block.begin(); first < block.begin() + frames * channels; first += channels) {
      const float mean = std::reduce(first, first + channels) / static_cast<float>(channels);
      mono.push_back(std::isfinite(mean) ? mean : 0);
    }
  }
  return mono;
}

Pcm read_resampled(SndfileHandle file, int rate_hz) {
  std::vector<float> audio = read_mono(file);
  const int file_rate_hz = file.samplerate();
  if (file_rate_hz > 0 && file_rate_hz != rate_hz && !audio.empty()) {
    std::vector<float> resampled(audio.size() * rate_hz / file_rate_hz + 1);
    std::size_t count = 0;
    if (soxr_error_t error =
            soxr_oneshot(file.samplerate(), rate_hz, 1, audio.data(), audio.size(), nullptr,
                         resampled.data(), resampled.size(), &count, nullptr, nullptr, nullptr)) {
      throw InputError("cannot resample audio from {} Hz: {}", file.samplerate(), error);
    }
    resampled.resize(count);
    audio = std::move(resampled);
  }
  Pcm pcm(audio.size());
  std::ranges::transform(audio, pcm.begin(), [](float value) {
    return static_cast<std::int16_t>(std::lround(std::clamp(32768 * value, -32768.0f, 32767.0f)));
  });
  return pcm;
}

/// Lets libsndfile read bytes that are already in memory.
struct MemoryFile {
  std::string_view bytes;
  sf_count_t position = 0;

  static MemoryFile& of(void* self) { return *static_cast<MemoryFile*>(self); }
  static sf_count_t length(void* self) { return std::ssize(of(self).bytes); }
  static sf_count_t tell(void* self) { return of(self).position; }

  static sf_count_t seek(sf_count_t offset, int whence, void* self) {
    const std::array<sf_count_t, 3> bases{0, tell(self), length(self)};
    return of(self).position = std::clamp<sf_count_t>(bases.at(whence) + offset, 0, length(self));
  }

  static sf_count_t read(void* target, sf_count_t count, void* self) {
    const std::size_t copied = of(self).bytes.copy(static_cast<char*>(target), count, tell(self));
    of(self).position += static_cast<sf_count_t>(copied);
    return static_cast<sf_count_t>(copied);
  }
};

}  // namespace

Pcm read_speech(const std::filesystem::path& file, int rate_hz) {
  if (!std::filesystem::exists(file)) {
    throw InputError("there is no audio file {}", file.string());
  }
  const SndfileHandle handle(file.string());
  if (handle.error() != SF_ERR_NO_ERROR) {
    throw InputError("cannot read {} as audio: {}", file.string(), handle.strError());
  }
  // A file that does not say how long it is claims the most that it could.
  if (handle.frames() != SF_COUNT_MAX && handle.frames() / handle.samplerate() > longest_speech_s) {
    throw InputError("{} is longer than {} s, the limit for speech", file.string(),
                     longest_speech_s);
  }
  Pcm pcm = read_resampled(handle, rate_hz);
  if (pcm.empty()) {
    throw InputError("{} holds no audio", file.string());
  }
  return pcm;
}

Pcm built_in_speech(int rate_hz) {
  SF_VIRTUAL_IO access{MemoryFile::length, MemoryFile::seek, MemoryFile::read, nullptr,
                       MemoryFile::tell};
  MemoryFile file{embedded::speech()};
  return read_resampled(SndfileHandle(access, &file), rate_hz);
}

void RecordedMicrophone::load(std::shared_ptr<const Pcm> recording, bool repeats) {
  loaded_ = {std::move(recording), repeats};
}

void RecordedMicrophone::open() {
  playing_ = loaded_;
  position_ = 0;
}

void RecordedMicrophone::read(std::span<std::int16_t> pcm) {
  const Pcm& recording = *playing_.recording;
  for (std::int16_t& sample : pcm) {
    if (playing_.repeats && position_ == recording.size()) {
      position_ = 0;
    }
    sample = position_ < recording.size() ? recording[position_++] : std::int16_t{0};
  }
}

}  // namespace talkaround::voice
