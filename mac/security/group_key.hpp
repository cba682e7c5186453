#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

namespace talkaround::mac {

/// The secret that makes a group: whoever has it is a member.
struct GroupKey {
  std::array<std::uint8_t, 32> bytes{};

  /// From the operating system's randomness.
  static GroupKey generate();

  /// For scenarios only, since anyone who knows the seed has the key.
  static GroupKey from_seed(std::uint64_t seed, std::string_view group);

  /// A key for one purpose, from which this one cannot be found.
  GroupKey derive(std::uint64_t purpose) const;

  /// Names the key without giving it away.
  std::string fingerprint() const;

  /// The start of the fingerprint, which is enough to tell one node's groups apart.
  std::uint16_t tag() const;

  bool operator==(const GroupKey&) const = default;
};

}  // namespace talkaround::mac
