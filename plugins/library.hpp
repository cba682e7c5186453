#pragma once

#include <filesystem>
#include <memory>
#include <string>

namespace talkaround::plugins {

/// A plug-in's file. Its code is not loaded until a node needs it, so a file can be checked safely.
class Library {
 public:
  /// `kind` is "relay", "floor" or "waveform". Throws an InputError unless the file is marked as a
  /// plug-in of that kind and of this program's version.
  Library(const std::filesystem::path& file, std::string kind);

  /// Loads the code, which then stays, and calls its maker. Throws a RunError if it cannot be
  /// loaded.
  template <typename Plugin, typename Node>
  std::unique_ptr<Plugin> make(Node& node) const {
    return std::unique_ptr<Plugin>(reinterpret_cast<Plugin* (*)(Node&)>(load_maker())(node));
  }

  const std::filesystem::path& file() const { return file_; }
  /// Of the file's bytes.
  const std::string& digest() const { return digest_; }

 private:
  void* load_maker() const;

  std::filesystem::path file_;
  std::string kind_;
  std::string digest_;
};

}  // namespace talkaround::plugins
