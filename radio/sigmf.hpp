#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "core/files.hpp"
#include "core/notices.hpp"
#include "radio/radio.hpp"

namespace talkaround::radio {

/// Writes NAME.sigmf-data as `cf32_le`, and NAME.sigmf-meta with an annotation for each burst.
class SigmfWriter {
 public:
  SigmfWriter(const std::filesystem::path& name, std::string_view profile, bool overwrites);

  void write(std::span<const Sample> samples);
  void write_burst(std::span<const Sample> samples, std::span<const std::uint8_t> payload);

  /// Completes the metadata.
  void finish();

  const std::filesystem::path& data_path() const { return data_path_; }

 private:
  std::filesystem::path data_path_;
  OutputFile data_;
  OutputFile meta_;
  SampleIndex written_ = 0;
  bool has_annotation_ = false;
};

/// Streams a recording. The name may be that of either file, or the part that they share.
class SigmfReader {
 public:
  SigmfReader(const std::filesystem::path& name, NoticeHandler on_warning);

  /// The profile that the recording says it holds. Empty if it does not say.
  const std::string& profile() const { return profile_; }

  /// The block lasts until the next call. Nothing at the end of the file.
  std::optional<SampleBlock> read();

 private:
  void read_metadata(const std::filesystem::path& path);

  NoticeHandler on_warning_;
  std::filesystem::path data_path_;
  std::string profile_;
  std::ifstream data_;
  std::vector<Sample> samples_;
  SampleIndex position_ = 0;
};

}  // namespace talkaround::radio
