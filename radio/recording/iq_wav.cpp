#include "radio/recording/iq_wav.hpp"

#include <cstring>
#include <sndfile.hh>

namespace talkaround::radio {
namespace {

constexpr std::size_t longest_header_bytes = 1 << 20;
// Programs that write to a pipe cannot know the length, and claim about 2 or 4 GB.
constexpr double least_made_up_bytes = 0x7ff0'0000;
constexpr double most_made_up_bytes = 0xffff'ffff;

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

/// A format of zero is read from the header.
std::shared_ptr<StreamFile> open_stream(ByteStream stream, int format = 0, int rate_hz = 0) {
  SF_VIRTUAL_IO access{StreamFile::length, StreamFile::seek, StreamFile::read, nullptr,
                       StreamFile::tell};
  auto file = std::make_shared<StreamFile>(StreamFile{std::move(stream)});
  file->handle = SndfileHandle(access, file.get(), SFM_READ, format, format == 0 ? 0 : 2, rate_hz);
  return file;
}

/// The samples that follow the header, whatever length it claims. Null for a compressed encoding.
std::shared_ptr<StreamFile> reopen_to_its_end(StreamFile& file) {
  const int format =
      SF_FORMAT_RAW | (file.handle.format() & (SF_FORMAT_SUBMASK | SF_FORMAT_ENDMASK));
  if (SndfileHandle::formatCheck(format, 2, file.handle.samplerate()) == 0 ||
      file.position > std::ssize(file.start)) {
    return nullptr;
  }
  return open_stream(prefixed(file.start.substr(file.position), std::move(file.stream)), format,
                     file.handle.samplerate());
}

}  // namespace

Recording open_iq_wav(const std::string& name, ByteStream stream) {
  std::shared_ptr<StreamFile> file = open_stream(std::move(stream));
  SndfileHandle& wav = file->handle;
  if (wav.error() != SF_ERR_NO_ERROR) {
    throw InputError("cannot read {} as a WAV file: {}", name, wav.strError());
  }
  if (wav.channels() != 2) {
    throw InputError("{} has {}, and I and Q take exactly two", name,
                     wav.channels() == 1 ? "one channel, so it is real-valued"
                                         : fmt::format("{} channels", wav.channels()));
  }
  Recording recording{.name = name,
                      .datatype = "cf32_le",
                      .rate_hz = static_cast<double>(wav.samplerate()),
                      .promised_samples = wav.frames()};
  const double claimed_bytes =
      static_cast<double>(wav.frames()) / recording.rate_hz * sf_current_byterate(wav.rawHandle());
  // A recorder that was killed has left the length at zero.
  if (wav.frames() == 0 ||
      (claimed_bytes >= least_made_up_bytes && claimed_bytes <= most_made_up_bytes)) {
    recording.promised_samples = wav.frames() == 0 ? SF_COUNT_MAX : 0;
    if (std::shared_ptr<StreamFile> bare = reopen_to_its_end(*file)) {
      file = std::move(bare);
    }
  }
  recording.data = [file](std::span<char> target) {
    std::vector<float> parts(target.size() / sizeof(Sample) * 2);
    const std::size_t bytes =
        sizeof(Sample) * file->handle.readf(parts.data(), std::ssize(parts) / 2);
    std::memcpy(target.data(), parts.data(), bytes);
    return bytes;
  };
  return recording;
}

}  // namespace talkaround::radio
