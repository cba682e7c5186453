#pragma once

#include <filesystem>
#include <vector>

namespace talkaround::cli {

/// A file that CI reads after the command, such as JUnit. With an empty path it does nothing.
class VerdictFile {
 public:
  /// Throws an InputError if it is a folder, or one of the inputs.
  VerdictFile(std::string_view option, std::filesystem::path path,
              const std::vector<std::filesystem::path>& inputs);

  /// Writes what holds if the command gets no further, so that a crash cannot leave an earlier pass
  /// standing. A pipe gets only the final text.
  void begin(std::string_view text) const;
  void write(std::string_view text) const;

 private:
  std::filesystem::path path_;
};

}  // namespace talkaround::cli
