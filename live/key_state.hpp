#pragma once

#include <filesystem>

#include "mac/security/security.hpp"

namespace talkaround::live {

/// Format 1 had one file for all of a node's keys, named after the first.
inline constexpr int state_format = 2;

std::filesystem::path state_file_of(const std::filesystem::path& folder, const mac::GroupKey& key,
                                    NodeId id);

/// What a node stores under one of its keys.
struct KeyState {
  std::uint64_t unused_from = 0;
  /// From format 1: counts below this may have been used under keys that have no file.
  std::uint64_t shared_until = 0;
  mac::LastHeard heard;

  bool operator==(const KeyState&) const = default;

  /// Of either format. Throws an InputError if it is damaged.
  static KeyState read(const std::filesystem::path& file);

  std::string text() const;
};

}  // namespace talkaround::live
