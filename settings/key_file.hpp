#pragma once

#include <chrono>
#include <filesystem>

#include "mac/security/group_key.hpp"

namespace talkaround::settings {

inline constexpr int key_format = 1;

struct KeyFile {
  mac::GroupKey key;
  /// Live nodes count their bursts from here.
  std::chrono::sys_seconds created;

  static KeyFile generate();
  static KeyFile read(const std::filesystem::path& file);

  /// For the connections between an `air` and its radios, from which the key itself cannot be
  /// found.
  std::array<std::uint8_t, 32> air_key() const { return key.derive(10).bytes; }

  std::string text() const;
};

}  // namespace talkaround::settings
