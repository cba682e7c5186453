#include "voice/speech_file.hpp"

#include <algorithm>
#include <cstring>
#include <functional>
#include <numeric>
#include <sndfile.hh>

#include "core/error.hpp"
#include "core/files.hpp"
#include "core/names.hpp"
#include "core/wav_header.hpp"
#include "voice/resample.hpp"

namespace talkaround::embedded {
std::string_view speech();
}

namespace talkaround::voice {
namespace {

constexpr sf_count_t block_frames = 4096;
constexpr sf_count_t longest_speech_s = 3600;

using LengthCheck = std::function<void(sf_count_t frames)>;

/// `take` gets each block's samples, and the number of frames so far.
void read_blocks(SndfileHandle& file, const auto& take) {
  std::vector<float> block(block_frames * file.channels());
  sf_count_t total = 0;
  while (const sf_count_t frames = file.readf(block.data(), block_frames)) {
    take(std::span(block).first(frames * file.channels()), total += frames);
  }
}

std::vector<float> read_mono(SndfileHandle& file, const LengthCheck& check) {
  const int channels = file.channels();
  std::vector<float> mono;
  read_blocks(file, [&](std::span<const float> block, sf_count_t frames) {
    check(frames);
    for (auto first = block.begin(); first < block.end(); first += channels) {
      const float mean = std::reduce(first, first + channels) / static_cast<float>(channels);
      mono.push_back(std::isfinite(mean) ? mean : 0);
    }
  });
  return mono;
}

Pcm read_resampled(SndfileHandle file, int rate_hz, const LengthCheck& check) {
  std::vector<float> audio = read_mono(file, check);
  if (file.samplerate() > 0 && file.samplerate() != rate_hz) {
    audio = resampled(audio, file.samplerate(), rate_hz);
  }
  Pcm pcm(audio.size());
  std::ranges::transform(audio, pcm.begin(), [](float value) {
    return static_cast<std::int16_t>(std::lround(std::clamp(32768 * value, -32768.0f, 32767.0f)));
  });
  return pcm;
}

std::string read_part(std::ifstream& stream, std::uint64_t from, std::size_t count) {
  std::string bytes(count, '\0');
  stream.clear();
  stream.seekg(static_cast<std::streamoff>(from)).read(bytes.data(), std::ssize(bytes));
  bytes.resize(stream.gcount());
  return bytes;
}

/// Lets libsndfile read a file whose first bytes, or all of them, are in memory.
struct PatchedFile {
  std::string start;
  sf_count_t size_bytes = std::ssize(start);
  std::ifstream on_disk;
  sf_count_t position = 0;

  static PatchedFile& of(void* self) { return *static_cast<PatchedFile*>(self); }
  static sf_count_t length(void* self) { return of(self).size_bytes; }
  static sf_count_t tell(void* self) { return of(self).position; }

  static sf_count_t seek(sf_count_t offset, int whence, void* self) {
    const std::array<sf_count_t, 3> bases{0, tell(self), length(self)};
    return of(self).position = std::clamp<sf_count_t>(bases.at(whence) + offset, 0, length(self));
  }

  static sf_count_t read(void* target, sf_count_t count, void* self) {
    PatchedFile& file = of(self);
    std::string bytes = file.start.substr(std::min(file.position, std::ssize(file.start)), count);
    bytes += read_part(file.on_disk, file.position + bytes.size(), count - bytes.size());
    file.position += std::ssize(bytes);
    return static_cast<sf_count_t>(bytes.copy(static_cast<char*>(target), bytes.size()));
  }

  SndfileHandle open() {
    position = 0;
    SF_VIRTUAL_IO access{length, seek, read, nullptr, tell};
    return {access, this};
  }
};

/// The file with its length put right, if it is a WAV file that holds more than it claims.
std::optional<PatchedFile> with_mended_length(const std::filesystem::path& file) {
  if (!std::filesystem::is_regular_file(file)) {
    return std::nullopt;
  }
  std::ifstream stream = open_input(file);
  const auto header = WavHeader::parse(read_part(stream, 0, WavHeader::look_ahead_bytes));
  const std::uint64_t held = header ? std::filesystem::file_size(file) - header->size() : 0;
  if (!header || held <= header->claimed_bytes() ||
      header->ends_samples(header->claimed_bytes(),
                           read_part(stream, header->size() + header->claimed_bytes(),
                                     WavHeader::look_ahead_bytes))) {
    return std::nullopt;
  }
  if (held > std::numeric_limits<std::int32_t>::max()) {
    throw InputError("{} holds more than its header claims, and over 2 GB, the limit for speech",
                     file.string());
  }
  return PatchedFile{header->claiming(static_cast<std::uint32_t>(held)),
                     static_cast<sf_count_t>(header->size() + held), std::move(stream)};
}

/// libsndfile knows MPEG and the MPC 2000's format by two bytes, with which bare samples may begin
/// too. So such a file needs a second sign: its ending, or an encoder's mark.
bool only_looks_like_audio(const std::filesystem::path& file) {
  if (!std::filesystem::is_regular_file(file)) {
    return false;
  }
  std::ifstream stream = open_input(file);
  const std::string start = read_part(stream, 0, 64);
  const std::string ending = lower_case(file.extension().string());
  const bool has_sync = start.size() > 1 && start[0] == '\xff' && (start[1] & 0xe0) == 0xe0;
  const bool has_mark =
      start.find("Xing") != std::string::npos || start.find("Info") != std::string::npos;
  return (has_sync && !has_mark && !ending.starts_with(".mp")) ||
         (start.starts_with("\x01\x04") && ending != ".snd" && ending != ".mpc");
}

}  // namespace

Pcm read_speech(const std::filesystem::path& file, int rate_hz, const NoticeHandler& on_warning) {
  if (!std::filesystem::exists(file)) {
    throw InputError("there is no audio file {}", file.string());
  }
  if (only_looks_like_audio(file)) {
    throw InputError(
        "cannot read {} as audio: it has no header that gives its rate and format. Save it as WAV; "
        "or if it is MP3, name it so",
        file.string());
  }
  std::optional<PatchedFile> mended = with_mended_length(file);
  SndfileHandle handle = mended ? mended->open() : SndfileHandle(file.string());
  if (mended && on_warning) {
    on_warning(stale_length_warning(file.string(), SndfileHandle(file.string()).frames(),
                                    handle.frames()));
  }
  if (handle.error() != SF_ERR_NO_ERROR) {
    throw InputError("cannot read {} as audio: {}", file.string(), handle.strError());
  }
  const auto require_short = [&](sf_count_t frames) {
    if (frames >= (longest_speech_s + 1) * handle.samplerate()) {
      throw InputError("{} is longer than {} s, the limit for speech", file.string(),
                       longest_speech_s);
    }
  };
  // One that does not say how long it is claims the most that it could, so it is measured first.
  // A pipe can be read only once.
  if (handle.frames() != SF_COUNT_MAX) {
    require_short(handle.frames());
  } else if (std::filesystem::is_regular_file(file)) {
    SndfileHandle again(file.string());
    read_blocks(
        again, [&](std::span<const float> /*block*/, sf_count_t frames) { require_short(frames); });
  }
  Pcm pcm = read_resampled(handle, rate_hz, require_short);
  if (pcm.empty()) {
    throw InputError("{} holds no audio", file.string());
  }
  return pcm;
}

Pcm built_in_speech(int rate_hz) {
  PatchedFile file{std::string(embedded::speech())};
  return read_resampled(file.open(), rate_hz, [](sf_count_t /*frames*/) {});
}

void RecordedMicrophone::load(std::shared_ptr<const Pcm> recording, bool repeats) {
  loaded_ = {std::move(recording), repeats};
}

void RecordedMicrophone::open() {
  playing_ = loaded_;
  position_ = 0;
}

void RecordedMicrophone::resume(std::size_t missed_samples) {
  Pcm missed(missed_samples);
  read(missed);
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
