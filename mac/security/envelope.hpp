#pragma once

#include <optional>
#include <span>

#include "core/node_id.hpp"
#include "core/units.hpp"
#include "mac/format/group_time.hpp"
#include "mac/security/group_key.hpp"

namespace talkaround::mac {

/// Versions 1 to 3 were those of earlier releases, which only recordings still hold.
inline constexpr int air_format_version = 4;

inline constexpr std::size_t header_bytes = 7;
/// The header and the tag around every body.
inline constexpr std::size_t envelope_bytes = 11;

/// The part of a burst that is in the clear. Only opening the burst can confirm it.
struct Header {
  int version = air_format_version;
  /// An original's slot, or a copy's step.
  int place = 0;
  NodeId sender = NodeId::none;
  bool is_encrypted = false;
  bool is_copy = false;
  GroupTime time;
};

Header header_of(std::span<const std::uint8_t> payload);

/// Of an original, or of another copy. It needs no key, and leaves the tag as it is.
Bytes copy_of(Bytes payload, int step);

/// Also tells one burst from another.
using Tag = std::array<std::uint8_t, 4>;

Tag tag_of(std::span<const std::uint8_t> payload);

/// Authenticates and encrypts under one key. The tag is part of the cipher's nonce, so no key
/// stream serves two bodies, whatever the clocks and identities are.
class Sealer {
 public:
  explicit Sealer(const GroupKey& key);

  Bytes seal(const Header& header, std::span<const std::uint8_t> body) const;
  std::optional<Bytes> open(std::span<const std::uint8_t> payload) const;
  /// For a format whose tag covers other bytes than today's.
  std::optional<Bytes> open(std::span<const std::uint8_t> covered_header, bool is_encrypted,
                            std::span<const std::uint8_t> payload) const;

 private:
  Tag tag_for(std::span<const std::uint8_t> header, std::span<const std::uint8_t> body) const;
  void apply_cipher(std::span<const std::uint8_t> header, const Tag& tag,
                    std::span<std::uint8_t> body) const;

  GroupKey for_tag_;
  GroupKey for_cipher_;
  /// Tells keys apart, and opens nothing.
  GroupKey name_;
};

}  // namespace talkaround::mac
