#pragma once

#include <filesystem>
#include <fstream>
#include <vector>

#include "core/notices.hpp"
#include "radio/radio.hpp"

namespace talkaround::radio {

/// A file of complex samples, and what is known of them.
struct Recording {
  std::filesystem::path data;
  /// As SigMF names it.
  std::string datatype;
  double rate_hz = 0;
  /// Empty if the recording does not say.
  std::string profile;
};

/// Streams a recording in constant memory.
class RecordingReader {
 public:
  /// Throws an InputError for a datatype or a rate that it cannot read.
  RecordingReader(Recording recording, NoticeHandler on_warning);

  /// The block lasts until the next call. Nothing at the end of the file.
  std::optional<SampleBlock> read();

 private:
  Recording recording_;
  NoticeHandler on_warning_;
  std::ifstream file_;
  std::vector<std::int16_t> integers_;
  std::vector<Sample> samples_;
  SampleIndex position_ = 0;
};

}  // namespace talkaround::radio
