#include "phy/m17/link_setup.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/crc.hpp>
#include <boost/endian/conversion.hpp>

namespace talkaround::phy::m17 {
namespace {

constexpr std::string_view alphabet = " ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-/.";
constexpr std::size_t longest_callsign = 9;

constexpr std::size_t source_at = 6;
constexpr std::size_t type_at = 12;
constexpr std::size_t meta_at = 14;
constexpr std::size_t crc_at = 28;

}  // namespace

std::optional<Address> address_of(std::string_view callsign) {
  Address address = 0;
  Address weight = 1;
  for (const unsigned char letter : callsign) {
    const std::size_t digit = alphabet.find(static_cast<char>(std::toupper(letter)));
    if (digit == std::string_view::npos) {
      return callsign == broadcast_name ? std::optional(broadcast) : std::nullopt;
    }
    address += digit * weight;
    weight *= alphabet.size();
  }
  return address != 0 && callsign.size() <= longest_callsign ? std::optional(address)
                                                             : std::nullopt;
}

std::string callsign_of(Address address) {
  if (address == broadcast) {
    return std::string(broadcast_name);
  }
  std::string callsign;
  for (Address rest = address; rest != 0; rest /= alphabet.size()) {
    callsign += alphabet[rest % alphabet.size()];
  }
  return address_of(callsign) ? callsign : fmt::format("#{:012X}", address);
}

std::uint16_t crc_of(std::span<const std::uint8_t> bytes) {
  return boost::crc<16, 0x5935, 0xFFFF, 0, false, false>(bytes.data(), bytes.size());
}

std::optional<LinkSetup> LinkSetup::parse(const LinkSetupBytes& bytes) {
  if (crc_of(bytes) != 0) {
    return std::nullopt;
  }
  LinkSetup link{boost::endian::load_big_u48(bytes.data()),
                 boost::endian::load_big_u48(&bytes[source_at]),
                 boost::endian::load_big_u16(&bytes[type_at])};
  std::copy_n(&bytes[meta_at], link.meta.size(), link.meta.begin());
  return link;
}

LinkSetupBytes LinkSetup::bytes() const {
  LinkSetupBytes bytes{};
  boost::endian::store_big_u48(bytes.data(), destination);
  boost::endian::store_big_u48(&bytes[source_at], source);
  boost::endian::store_big_u16(&bytes[type_at], type);
  std::ranges::copy(meta, &bytes[meta_at]);
  boost::endian::store_big_u16(&bytes[crc_at], crc_of(std::span(bytes).first(crc_at)));
  return bytes;
}

std::string_view LinkSetup::other_content() const {
  constexpr std::array<std::string_view, 4> contents{"a stream of a reserved type", "data", "",
                                                     "Codec2 1600 with data"};
  if ((type & 1) == 0) {
    return "a packet";
  }
  return (type >> 3 & 0b11) != 0 ? "an encrypted stream" : contents.at(type >> 1 & 0b11);
}

}  // namespace talkaround::phy::m17
