#pragma once

#include <map>
#include <string>
#include <vector>

#include "core/notices.hpp"
#include "radio/radio.hpp"
#include "radio/recording/byte_stream.hpp"

namespace talkaround::radio {

/// A stream of complex samples, and what is known of them.
struct Recording {
  /// For messages.
  std::string name;
  ByteStream data;
  /// As SigMF names it.
  std::string datatype;
  /// Zero if the recording does not say.
  double rate_hz = 0;
  /// Empty if the recording does not say.
  std::string profile;
  /// How many other bytes come before each of these samples, and after the last.
  std::map<SampleIndex, std::int64_t> header_bytes;
  std::int64_t trailing_bytes = 0;
  /// It should have at least this many of each.
  SampleIndex promised_samples = 0;
  std::int64_t promised_bytes = 0;
  /// It should have no more than this.
  std::optional<SampleIndex> claimed_samples;
};

/// SigMF by the name of either file or the part that they share, a SigMF archive or an IQ WAV file.
/// With a `raw_datatype` it is bare samples. "-" is standard input.
Recording open_recording(const std::filesystem::path& file, const std::string& raw_datatype = "");

/// Streams a recording in constant memory, at its own rate.
class RecordingReader {
 public:
  /// Throws an InputError for a datatype or a rate that it cannot read.
  RecordingReader(Recording recording, NoticeHandler on_warning);

  /// The block lasts until the next call. Nothing at the end of the file.
  std::optional<SampleBlock> read();

 private:
  using Converter = void (*)(std::span<const char>, std::span<Sample>);

  void choose_converter();
  void skip_header();

  Recording recording_;
  NoticeHandler on_warning_;
  Converter convert_ = nullptr;
  std::size_t sample_bytes_ = 0;
  bool is_big_endian_ = false;
  std::vector<char> bytes_;
  std::vector<Sample> samples_;
  SampleIndex position_ = 0;
  bool is_torn_ = false;
};

}  // namespace talkaround::radio
