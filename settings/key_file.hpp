#pragma once

#include <chrono>
#include <filesystem>

#include "mac/security/enrolment.hpp"
#include "settings/table_reader.hpp"

namespace talkaround::settings {

/// Format 1 has only the group's key. A key of `keygen` is still written so.
inline constexpr int key_format = 2;

struct KeyFile {
  mac::GroupKey key;
  /// Live nodes count their bursts from here.
  std::chrono::sys_seconds created;
  /// Set if the file is one radio's, from `enrol`.
  std::optional<mac::Enrolment> enrolment;

  static KeyFile generate();
  /// A node's state has a key file with a `[withdrawal]`, which is given to the visitor.
  static KeyFile read(const std::filesystem::path& file,
                      const TableReader::Visitor& read_withdrawal = {});

  /// For the connections between an `air` and its radios, from which the key itself cannot be
  /// found.
  std::array<std::uint8_t, 32> air_key() const { return key.derive(10).bytes; }

  std::string text() const;
};

/// Fills the octets from hexadecimal digits, which no error message shows.
void read_octets(TableReader& table, std::string_view key, std::span<std::uint8_t> octets);

}  // namespace talkaround::settings
