#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace talkaround {

/// Where a WAV file's samples begin, and how many its header claims. libsndfile believes that
/// claim, which is wrong when the recorder was killed, wrote to a pipe, or passed 4 GB.
class WavHeader {
 public:
  /// How much of a file to show `parse` and `ends_samples`.
  static constexpr std::size_t look_ahead_bytes = 1 << 20;

  /// Nothing unless these bytes start a RIFF, RIFX or RF64 file and reach its samples.
  static std::optional<WavHeader> parse(std::string_view start);

  std::size_t size() const { return bytes_.size(); }
  std::uint64_t claimed_bytes() const { return claimed_bytes_; }
  /// Of one sample of every channel, or of a block where they are compressed.
  std::uint64_t block_bytes() const { return block_bytes_; }

  /// Programs that write to a pipe cannot know the length, and claim about 2 or 4 GB.
  bool is_length_made_up() const;

  /// Whether `rest`, which follows this many bytes of samples, is only metadata or nothing.
  bool ends_samples(std::uint64_t sample_bytes, std::string_view rest) const;

  /// The header as it would be before this many bytes of samples and nothing else.
  std::string claiming(std::uint32_t sample_bytes) const;

 private:
  struct Field {
    std::size_t at = 0;
    int width = 4;
  };

  std::uint64_t number(std::string_view bytes, Field field) const;
  bool is_metadata(std::string_view rest, std::uint64_t position) const;

  std::string bytes_;
  bool is_big_endian_ = false;
  Field file_length_{4};
  Field data_length_;
  std::uint64_t claimed_bytes_ = 0;
  std::uint64_t block_bytes_ = 1;
};

/// The warning for a file that holds more than its header claims.
std::string stale_length_warning(std::string_view name, std::int64_t claimed_samples,
                                 std::int64_t held_samples);

}  // namespace talkaround
