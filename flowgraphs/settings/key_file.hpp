#pragma once

#include <chrono>
#include <filesystem>

#include "mac/group_key.hpp"

namespace talkaround::flowgraphs {

inline constexpr int key_format = 1;

struct KeyFile {
  mac::GroupKey key;
  /// Live nodes count their bursts from here.
  std::chrono::sys_seconds created;

  static KeyFile generate();
  static KeyFile read(const std::filesystem::path& file);

  std::string text() const;
};

}  // namespace talkaround::flowgraphs
