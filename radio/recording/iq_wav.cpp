#include "radio/recording/iq_wav.hpp"

#include <cstring>
#include <sndfile.hh>

#include "core/wav_header.hpp"

namespace talkaround::radio {
namespace {

constexpr std::uint64_t length_wraps_at = std::uint64_t{1} << 32;
// Told to libsndfile in place of the header's length. It counts a compressed file's samples in 31
// bits.
constexpr std::uint64_t ample_bytes = 1 << 30;

/// The bytes of the samples alone, up to the file's metadata or its real end.
struct SampleBytes {
  WavHeader header;
  ByteStream stream;
  std::uint64_t next_possible_end = header.claimed_bytes();
  std::uint64_t given = 0;
  bool has_ended = false;

  std::size_t read(std::span<char> target) {
    const std::uint64_t first = given;
    while (!has_ended && !target.empty()) {
      if (given == next_possible_end) {
        std::string rest = read_up_to(stream, WavHeader::look_ahead_bytes);
        has_ended = header.ends_samples(given, rest);
        stream = prefixed(std::move(rest), std::move(stream));
        next_possible_end += length_wraps_at;
        continue;
      }
      const std::size_t wanted = std::min<std::uint64_t>(target.size(), next_possible_end - given);
      const std::size_t count = stream(target.first(wanted));
      has_ended = count < wanted;
      given += count;
      target = target.subspan(count);
    }
    return given - first;
  }
};

/// Shows libsndfile a stream as a file in which only the start can be read twice.
struct StreamFile {
  ByteStream stream;
  std::string start = read_up_to(stream, WavHeader::look_ahead_bytes);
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

void require_iq(const std::string& name, const SndfileHandle& wav) {
  if (wav.error() != SF_ERR_NO_ERROR) {
    throw InputError("cannot read {} as a WAV file: {}", name, wav.strError());
  }
  if (wav.channels() != 2) {
    throw InputError("{} has {}, and I and Q take exactly two", name,
                     wav.channels() == 1 ? "one channel, so it is real-valued"
                                         : fmt::format("{} channels", wav.channels()));
  }
}

ByteStream only(std::string bytes) {
  return prefixed(std::move(bytes), [](std::span<char>) -> std::size_t { return 0; });
}

}  // namespace

Recording open_iq_wav(const std::string& name, ByteStream stream) {
  const std::string start = read_up_to(stream, WavHeader::look_ahead_bytes);
  const std::optional<WavHeader> header = WavHeader::parse(start);
  if (!header) {
    require_iq(name, open_stream(only(start))->handle);
    throw InputError("cannot read {} as a WAV file: no samples start in its first megabyte", name);
  }
  const std::uint64_t ample_blocks = ample_bytes / header->block_bytes();
  const std::string ample_header =
      header->claiming(static_cast<std::uint32_t>(ample_blocks * header->block_bytes()));
  const std::shared_ptr<StreamFile> described = open_stream(only(ample_header));
  const SndfileHandle& wav = described->handle;
  require_iq(name, wav);
  const auto samples_in =
      [per_byte = static_cast<double>(wav.frames()) /
                  static_cast<double>(ample_blocks * header->block_bytes())](std::uint64_t bytes) {
        return std::llround(std::min(static_cast<double>(bytes) * per_byte, 1e18));
      };

  const auto bytes = std::make_shared<SampleBytes>(
      SampleBytes{*header, prefixed(start.substr(header->size()), std::move(stream))});
  const ByteStream samples = std::bind_front(&SampleBytes::read, bytes);
  // With no header there is no limit on the length, but a compressed encoding needs one.
  const int bare = SF_FORMAT_RAW | (wav.format() & (SF_FORMAT_SUBMASK | SF_FORMAT_ENDMASK));
  const std::shared_ptr<StreamFile> file =
      SndfileHandle::formatCheck(bare, 2, wav.samplerate()) != 0
          ? open_stream(samples, bare, wav.samplerate())
          : open_stream(prefixed(ample_header, samples));
  require_iq(name, file->handle);

  Recording recording{.name = name,
                      .datatype = "cf32_le",
                      .rate_hz = static_cast<double>(wav.samplerate()),
                      .claimed_samples = samples_in(header->claimed_bytes())};
  // A length of zero is that of a recorder that was killed, so the end is missing.
  if (!header->is_length_made_up()) {
    recording.promised_samples =
        header->claimed_bytes() == 0 ? SF_COUNT_MAX : *recording.claimed_samples;
  }
  recording.data = [=, position = sf_count_t{0}](std::span<char> target) mutable {
    std::vector<float> parts(target.size() / sizeof(Sample) * 2);
    const sf_count_t decoded = file->handle.readf(parts.data(), std::ssize(parts) / 2);
    // A decompressor would go on for as long as it was told.
    const auto count = std::min<sf_count_t>(decoded, samples_in(bytes->given) - position);
    position += count;
    std::memcpy(target.data(), parts.data(), sizeof(Sample) * count);
    return sizeof(Sample) * count;
  };
  return recording;
}

}  // namespace talkaround::radio
