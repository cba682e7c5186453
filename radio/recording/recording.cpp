#include "radio/recording/recording.hpp"

#include <algorithm>
#include <cstring>

#include "core/names.hpp"
#include "core/wav_header.hpp"
#include "radio/recording/iq_wav.hpp"
#include "radio/recording/sigmf.hpp"

namespace talkaround::radio {
namespace {

constexpr std::size_t block_samples = 8192;
constexpr double lowest_rate_hz = 10e3;
constexpr double highest_rate_hz = 1e9;
constexpr std::int64_t most_trailing_bytes = 1 << 20;
// Enough to see a tar file's mark.
constexpr std::size_t sniffed_bytes = 512;
constexpr std::string_view gzip_mark = "\037\213";
constexpr std::string_view xz_mark = "\3757zXZ";

template <typename Part>
void convert(std::span<const char> bytes, std::span<Sample> samples) {
  constexpr float full_scale =
      std::is_floating_point_v<Part> ? 1 : static_cast<float>(1ULL << (8 * sizeof(Part) - 1));
  constexpr float zero = std::is_unsigned_v<Part> ? full_scale - 0.5f : 0;
  for (std::size_t index = 0; index < samples.size(); ++index) {
    std::array<Part, 2> parts{};
    std::memcpy(parts.data(), &bytes[index * sizeof parts], sizeof parts);
    samples[index] =
        Sample(static_cast<float>(parts[0]) - zero, static_cast<float>(parts[1]) - zero) *
        (1 / full_scale);
  }
}

/// Keeps back the stream's last bytes, without knowing its length.
ByteStream without_tail(ByteStream stream, std::size_t count) {
  std::string held = read_up_to(stream, count);
  return [stream = std::move(stream), held = std::move(held)](std::span<char> target) mutable {
    const std::string more = read_up_to(stream, target.size());
    (held += more).copy(target.data(), more.size());
    held.erase(0, more.size());
    return more.size();
  };
}

}  // namespace

Recording open_recording(const std::filesystem::path& file, const std::string& raw_datatype) {
  const std::string name = file == "-" ? "standard input" : file.string();
  if (!raw_datatype.empty()) {
    Recording bare{.name = name, .datatype = lower_case(raw_datatype)};
    bare.data = open_byte_stream(
        file.extension() == sigmf_meta_suffix ? sigmf_file(file, sigmf_data_suffix) : file);
    return bare;
  }
  if (file != "-" &&
      (is_sigmf_pair(file) || (!file.has_extension() && !std::filesystem::exists(file)))) {
    return open_sigmf_pair(file);
  }
  ByteStream stream = open_byte_stream(file);
  const std::string start = read_up_to(stream, sniffed_bytes);
  stream = prefixed(start, std::move(stream));
  if (start.starts_with("RIFF") || start.starts_with("RIFX") || start.starts_with("RF64")) {
    return open_iq_wav(name, std::move(stream));
  }
  const bool is_compressed = start.starts_with(gzip_mark) || start.starts_with(xz_mark);
  if (is_compressed || start.find("ustar") != std::string::npos || file.extension() == ".sigmf") {
    const bool can_reopen = std::filesystem::is_regular_file(file == "-" ? "/dev/stdin" : file);
    return open_sigmf_archive(name, std::move(stream),
                              can_reopen ? open_byte_stream(file) : nullptr);
  }
  throw InputError(
      "{} is neither SigMF nor WAV; for bare samples, give --format and --rate, or in a scenario "
      "format and rate_hz",
      name);
}

RecordingReader::RecordingReader(Recording recording, NoticeHandler on_warning)
    : recording_(std::move(recording)),
      on_warning_(std::move(on_warning)),
      samples_(block_samples) {
  choose_converter();
  if (recording_.rate_hz == 0) {
    throw InputError("{} does not give its sample rate (core:sample_rate); give --rate",
                     recording_.name);
  }
  if (!(recording_.rate_hz >= lowest_rate_hz && recording_.rate_hz <= highest_rate_hz)) {
    throw InputError("{} has {} samples a second, and must have from {:g} to {:g}", recording_.name,
                     recording_.rate_hz, lowest_rate_hz, highest_rate_hz);
  }
  if (recording_.trailing_bytes < 0 || recording_.trailing_bytes > most_trailing_bytes) {
    throw InputError("{} can have at most {} trailing bytes", recording_.name, most_trailing_bytes);
  }
  if (recording_.trailing_bytes == 0 && recording_.header_bytes.empty()) {
    recording_.promised_samples =
        std::max(recording_.promised_samples,
                 recording_.promised_bytes / static_cast<std::int64_t>(sample_bytes_));
  }
  if (recording_.trailing_bytes > 0) {
    recording_.data = without_tail(std::move(recording_.data), recording_.trailing_bytes);
  }
  bytes_.resize(block_samples * sample_bytes_);
}

void RecordingReader::choose_converter() {
  const std::map<std::string_view, std::pair<Converter, std::size_t>> known{
      {"cf64", {convert<double>, 16}},      {"cf32", {convert<float>, 8}},
      {"ci32", {convert<std::int32_t>, 8}}, {"cu32", {convert<std::uint32_t>, 8}},
      {"ci16", {convert<std::int16_t>, 4}}, {"cu16", {convert<std::uint16_t>, 4}},
      {"ci8", {convert<std::int8_t>, 2}},   {"cu8", {convert<std::uint8_t>, 2}}};
  std::string_view type = recording_.datatype;
  is_big_endian_ = type.ends_with("_be");
  type.remove_suffix(is_big_endian_ || type.ends_with("_le") ? 3 : 0);
  if (type.starts_with('r')) {
    throw InputError("{} holds real-valued samples ({}), and only complex ones can be read",
                     recording_.name, recording_.datatype);
  }
  if (!known.contains(type)) {
    throw InputError(
        "{} has the datatype \"{}\", which is not cf64, cf32, ci32, cu32, ci16, cu16, "
        "ci8 or cu8, with _le or _be",
        recording_.name, recording_.datatype);
  }
  std::tie(convert_, sample_bytes_) = known.at(type);
}

void RecordingReader::skip_header() {
  const auto header = recording_.header_bytes.extract(position_);
  for (std::int64_t left = header ? header.mapped() : 0; left > 0;) {
    const std::size_t count =
        recording_.data(std::span(bytes_).first(std::min(left, std::ssize(bytes_))));
    left = count == 0 ? 0 : left - static_cast<std::int64_t>(count);
  }
}

std::optional<SampleBlock> RecordingReader::read() {
  skip_header();
  const auto next_header = recording_.header_bytes.upper_bound(position_);
  const std::size_t wanted =
      next_header == recording_.header_bytes.end()
          ? block_samples
          : std::min<std::size_t>(block_samples, next_header->first - position_);
  const std::size_t count = recording_.data(std::span(bytes_).first(wanted * sample_bytes_));
  is_torn_ = is_torn_ || count % sample_bytes_ != 0;
  const std::span<Sample> samples = std::span(samples_).first(count / sample_bytes_);
  if (samples.empty()) {
    if (is_torn_ || position_ < recording_.promised_samples) {
      on_warning_(fmt::format("{} is truncated: it ends {}after {} samples", recording_.name,
                              is_torn_ ? "in the middle of a sample, " : "", position_));
    }
    if (position_ > recording_.claimed_samples.value_or(position_)) {
      on_warning_(stale_length_warning(recording_.name, *recording_.claimed_samples, position_));
    }
    return std::nullopt;
  }
  for (std::size_t part = 0; is_big_endian_ && part < 2 * samples.size(); ++part) {
    std::ranges::reverse(std::span(bytes_).subspan(part * sample_bytes_ / 2, sample_bytes_ / 2));
  }
  convert_(bytes_, samples);
  return SampleBlock{std::exchange(position_, position_ + std::ssize(samples)), samples};
}

}  // namespace talkaround::radio
