#include "radio/iq_wav.hpp"

#include <cstring>
#include <sndfile.hh>

namespace talkaround::radio {
namespace {

constexpr std::size_t longest_header_bytes = 1 << 20;
// Programs that write to a pipe cannot know the length, and claim about 2 or 4 GB.
constexpr sf_count_t fewest_claimed_frames = 0x7ff0'0000 / 8;

/// Shows libsndfile a stream as a file in which only the start can be read twice.
struct StreamFile {
  ByteStream stream;
  std::string start = read_up_to(stream, longest_header_bytes);
  sf_count_t position = 0;
  sf_count_t streamed = std::ssize(start);
  SndfileHandle handle;

  static StreamFile& of(void* self) { return *static_cast<StreamFile*>(self); }
  static sf_count_t length(void* /*self*/) { return sf_count_t{1} << 60; }
  static sf_count_t tell(void* self) { return of(self).position; }

  static sf_count_t seek(sf_count_t offset, int whence, void* self) {
    const std::array<sf_count_t, 3> bases{0, tell(self), length(self)};
    return of(self).position = std::clamp<sf_count_t>(
               bases.at(whence) + std::clamp(offset, -length(self), length(self)), 0, length(self));
  }

  static sf_count_t read(void* target, sf_count_t wanted, void* self) {
    StreamFile& file = of(self);
    const std::span bytes(static_cast<char*>(target), wanted);
    const sf_count_t first = file.position;
    if (first < std::ssize(file.start)) {
      file.position += static_cast<sf_count_t>(file.start.copy(bytes.data(), bytes.size(), first));
    }
    if (file.position == file.streamed) {
      file.streamed = file.position +=
          static_cast<sf_count_t>(file.stream(bytes.subspan(file.position - first)));
    }
    // libsndfile would look for chunks for ever in a file that seems to have no end.
    file.position = file.position == first && !file.handle ? length(self) : file.position;
    return file.position == length(self) ? 0 : file.position - first;
  }
};

}  // namespace

Recording open_iq_wav(const std::string& name, ByteStream stream) {
  SF_VIRTUAL_IO access{StreamFile::length, StreamFile::seek, StreamFile::read, nullptr,
                       StreamFile::tell};
  const auto file = std::make_shared<StreamFile>(StreamFile{std::move(stream)});
  const SndfileHandle& wav = file->handle = SndfileHandle(access, file.get());
  if (wav.error() != SF_ERR_NO_ERROR) {
    throw InputError("cannot read {} as a WAV file: {}", name, wav.strError());
  }
  if (wav.channels() != 2) {
    throw InputError("{} has {}, and I and Q take exactly two", name,
                     wav.channels() == 1 ? "one channel, so it is real-valued"
                                         : fmt::format("{} channels", wav.channels()));
  }
  const auto read = [file](std::span<char> target) {
    std::vector<float> parts(target.size() / sizeof(Sample) * 2);
    const std::size_t bytes =
        sizeof(Sample) * file->handle.readf(parts.data(), std::ssize(parts) / 2);
    std::memcpy(target.data(), parts.data(), bytes);
    return bytes;
  };
  return {.name = name,
          .data = read,
          .datatype = "cf32_le",
          .rate_hz = static_cast<double>(wav.samplerate()),
          .promised_samples = wav.frames() < fewest_claimed_frames ? wav.frames() : 0};
}

}  // namespace talkaround::radio
