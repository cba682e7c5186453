#include "core/wav_header.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace talkaround {
namespace {

constexpr std::size_t first_chunk = 12;
constexpr std::size_t chunk_header_bytes = 8;
constexpr std::size_t id3v1_bytes = 128;

bool starts_with_chunk(std::string_view bytes) {
  return bytes.size() >= chunk_header_bytes &&
         std::ranges::all_of(bytes.substr(0, 4),
                             [](char each) { return each >= ' ' && each <= '~'; });
}

}  // namespace

std::uint64_t WavHeader::number(std::string_view bytes, Field field) const {
  std::uint64_t value = 0;
  for (int index = 0; index < field.width && field.at + field.width <= bytes.size(); ++index) {
    value = value << 8 | static_cast<std::uint8_t>(
                             bytes[field.at + (is_big_endian_ ? index : field.width - 1 - index)]);
  }
  return value;
}

std::optional<WavHeader> WavHeader::parse(std::string_view start) {
  if (!start.starts_with("RIFF") && !start.starts_with("RIFX") && !start.starts_with("RF64")) {
    return std::nullopt;
  }
  WavHeader header;
  header.is_big_endian_ = start.starts_with("RIFX");
  for (std::size_t at = first_chunk; at + chunk_header_bytes <= start.size();) {
    const std::string_view name = start.substr(at, 4);
    const std::size_t body = at + chunk_header_bytes;
    const std::uint64_t length = header.number(start, {at + 4});
    if (name == "fmt ") {
      header.block_bytes_ = std::max<std::uint64_t>(header.number(start, {body + 12, 2}), 1);
    } else if (name == "ds64" && length >= 16 && start.starts_with("RF64")) {
      header.file_length_ = {body, 8};
      header.data_length_ = {body + 8, 8};
    } else if (name == "data") {
      header.bytes_ = start.substr(0, body);
      header.data_length_ = header.data_length_.at > 0 ? header.data_length_ : Field{at + 4};
      header.claimed_bytes_ = header.number(start, header.data_length_);
      return header;
    }
    at = body + length + length % 2;
  }
  return std::nullopt;
}

bool WavHeader::is_length_made_up() const {
  const auto is_just_under = [this](std::uint64_t limit) {
    return claimed_bytes_ <= limit && limit - claimed_bytes_ <= 1 << 20;
  };
  return is_just_under(1ULL << 31) || is_just_under(1ULL << 32) || claimed_bytes_ >= 1ULL << 62;
}

// Samples can look like a chunk's name, so its length must fit too: within the length that the
// header gives for the whole file, or exactly up to the file's real end.
bool WavHeader::is_metadata(std::string_view rest, std::uint64_t position) const {
  const bool sees_end = rest.size() < look_ahead_bytes - 1;
  const std::uint64_t file_bytes = chunk_header_bytes + number(bytes_, file_length_);
  while (starts_with_chunk(rest)) {
    const std::uint64_t length = chunk_header_bytes + number(rest, {4});
    position += length;
    if (position == file_bytes || position + 1 == file_bytes) {
      return true;
    }
    if (length > rest.size()) {
      break;
    }
    position += length % 2;
    rest.remove_prefix(std::min(length + length % 2, rest.size()));
  }
  return sees_end && (rest.empty() || rest.starts_with("ID3\3") || rest.starts_with("ID3\4") ||
                      (rest.starts_with("TAG") && rest.size() == id3v1_bytes));
}

bool WavHeader::ends_samples(std::uint64_t sample_bytes, std::string_view rest) const {
  const std::uint64_t position = size() + sample_bytes;
  // An odd length should be padded, and is not always.
  return is_metadata(rest, position) ||
         (sample_bytes % 2 == 1 && !rest.empty() && is_metadata(rest.substr(1), position + 1));
}

std::string WavHeader::claiming(std::uint32_t sample_bytes) const {
  std::string changed = bytes_;
  const auto put = [&](Field field, std::uint64_t value) {
    for (int index = 0; index < field.width; ++index, value >>= 8) {
      changed[field.at + (is_big_endian_ ? field.width - 1 - index : index)] =
          static_cast<char>(value);
    }
  };
  put(file_length_, size() - chunk_header_bytes + sample_bytes);
  put(data_length_, sample_bytes);
  return changed;
}

std::string stale_length_warning(std::string_view name, std::int64_t claimed_samples,
                                 std::int64_t held_samples) {
  return fmt::format(
      "the header of {} claims {} samples, but it holds {}, and all were read; its recorder may "
      "have been killed, or the length may have wrapped at 4 GB",
      name, claimed_samples, held_samples);
}

}  // namespace talkaround
