#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>

/// M17's stream mode, as the M17 Project's specification has it.
namespace talkaround::phy::m17 {

using Address = std::uint64_t;

inline constexpr Address broadcast = 0xFFFF'FFFF'FFFF;
inline constexpr std::string_view broadcast_name = "@ALL";
inline constexpr int highest_access_number = 15;

/// Nothing unless it is `broadcast_name`, or up to nine of A to Z, 0 to 9, space, "-", "/" and ".".
/// Small letters count as capitals.
std::optional<Address> address_of(std::string_view callsign);
/// An address that spells nothing is given in hexadecimal, after "#".
std::string callsign_of(Address address);

std::uint16_t crc_of(std::span<const std::uint8_t> bytes);

using LinkSetupBytes = std::array<std::uint8_t, 30>;

/// Who calls whom, and with what.
struct LinkSetup {
  Address destination = broadcast;
  Address source = 0;
  std::uint16_t type = voice_type(0);
  std::array<std::uint8_t, 14> meta{};

  /// A stream of Codec2 at 3200 bit/s, unencrypted.
  static constexpr std::uint16_t voice_type(int access_number) {
    return static_cast<std::uint16_t>(0b101 | access_number << 7);
  }

  /// Nothing if its CRC is wrong.
  static std::optional<LinkSetup> parse(const LinkSetupBytes& bytes);
  LinkSetupBytes bytes() const;

  int access_number() const { return type >> 7 & highest_access_number; }
  bool is_signed() const { return (type >> 11 & 1) != 0; }
  /// Empty for a stream of `voice_type`.
  std::string_view other_content() const;

  bool operator==(const LinkSetup&) const = default;
};

}  // namespace talkaround::phy::m17
