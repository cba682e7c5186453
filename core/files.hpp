#pragma once

#include <filesystem>
#include <fstream>
#include <string>

namespace talkaround {

/// As `to_utf8` gives it. Throws an InputError that names the cause.
std::string read_text_file(const std::filesystem::path& path, std::size_t largest_mb = 64);

std::ifstream open_input(const std::filesystem::path& path);

bool is_disk_full(int error_number);

/// A file being written. Every failure, a full disk included, is a RunError that names it.
class OutputFile {
 public:
  explicit OutputFile(std::filesystem::path path);

  void write(std::string_view bytes);
  void flush();

 private:
  void check();

  std::filesystem::path path_;
  std::ofstream stream_;
};

/// Returns whether it is new. Throws an InputError if it cannot be made.
bool make_folder(const std::filesystem::path& folder);

/// After a crash, a power cut or a full disk, the file is either as it was or whole.
void replace_file(const std::filesystem::path& path, std::string_view text);

/// The same, and only its owner can read it.
void replace_private_file(const std::filesystem::path& path, std::string_view text);

/// Throws an InputError if the file exists, so that an earlier result is never lost unasked.
void refuse_to_overwrite(const std::filesystem::path& path);

/// Not even when asked to overwrite.
void refuse_to_write_over_input(const std::filesystem::path& output,
                                const std::filesystem::path& input);

/// Each node and each client needs a few, and the usual soft limit is only 1,024.
void allow_many_open_files();

}  // namespace talkaround
