#pragma once

#include "core/descriptor.hpp"
#include "core/files.hpp"
#include "radio/recording/recording.hpp"

namespace talkaround::radio {

inline constexpr std::string_view sigmf_data_suffix = ".sigmf-data";
inline constexpr std::string_view sigmf_meta_suffix = ".sigmf-meta";

/// The name may be that of either file, or the part that they share.
std::filesystem::path sigmf_file(std::filesystem::path name, std::string_view suffix);

bool is_sigmf_pair(const std::filesystem::path& name);
Recording open_sigmf_pair(const std::filesystem::path& name);

/// The first recording of a tar file. `again` is a second stream of it, if there can be one, for
/// an archive whose samples come before their metadata.
Recording open_sigmf_archive(const std::string& name, ByteStream stream, ByteStream again);

/// All but the data. Throws an InputError that names the cause.
Recording read_sigmf_metadata(const std::string& name, std::istream& metadata);

/// Writes NAME.sigmf-data as `cf32_le`, and NAME.sigmf-meta with an annotation for each burst.
class SigmfWriter {
 public:
  /// A frequency of zero is left out.
  SigmfWriter(const std::filesystem::path& name, std::string_view profile, bool overwrites,
              double frequency_hz = 0);

  void write(std::span<const Sample> samples);

  /// In order of `first`.
  void annotate(SampleIndex first, std::size_t count, std::span<const std::uint8_t> payload,
                std::optional<double> margin_db = {});

  /// Both files are valid after each call, so a crash or a full disk loses only what came since.
  void flush();

  SampleIndex written() const { return written_; }
  const std::filesystem::path& data_path() const { return data_path_; }

 private:
  std::filesystem::path data_path_;
  OutputFile data_;
  std::filesystem::path meta_path_;
  Descriptor meta_;
  /// Up to the brackets that close it.
  off_t meta_bytes_ = 0;
  std::string unwritten_meta_;
  SampleIndex written_ = 0;
  bool has_annotation_ = false;
};

}  // namespace talkaround::radio
