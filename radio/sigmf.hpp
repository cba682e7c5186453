#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "core/files.hpp"
#include "radio/recording.hpp"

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

/// The name may be that of either file, or the part that they share.
Recording read_sigmf_metadata(const std::filesystem::path& name);

}  // namespace talkaround::radio
