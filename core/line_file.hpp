#pragma once

#include <filesystem>

#include "core/descriptor.hpp"

namespace talkaround {

/// A log that grows by whole lines. It may be a named pipe.
class LineFile {
 public:
  /// An existing file is continued. Throws an InputError if it cannot be opened.
  explicit LineFile(std::filesystem::path path);

  /// If a file does not take them all, it keeps none, and a RunError names the cause. A last line
  /// that a power cut has torn is ended first.
  void append(std::string_view lines);

  /// A pipe always is.
  bool is_empty() const;

  const std::filesystem::path& path() const { return path_; }
  int descriptor() const { return file_.number(); }

 private:
  std::filesystem::path path_;
  Descriptor file_;
  bool is_torn_ = false;
};

}  // namespace talkaround
