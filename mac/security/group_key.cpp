#include "mac/security/group_key.hpp"

#include <sodium.h>

#include "core/error.hpp"
#include "core/hex.hpp"

namespace talkaround::mac {
namespace {

constexpr std::uint64_t fingerprint_purpose = 0;

void start_sodium() {
  if (sodium_init() < 0) {
    throw RunError("libsodium could not start");
  }
}

}  // namespace

GroupKey GroupKey::generate() {
  start_sodium();
  GroupKey key;
  randombytes_buf(key.bytes.data(), key.bytes.size());
  return key;
}

GroupKey GroupKey::from_seed(std::uint64_t seed, std::string_view group) {
  start_sodium();
  const std::string text = fmt::format("talkaround scenario {} {}", seed, group);
  GroupKey key;
  crypto_generichash(key.bytes.data(), key.bytes.size(),
                     reinterpret_cast<const std::uint8_t*>(text.data()), text.size(), nullptr, 0);
  return key;
}

GroupKey GroupKey::derive(std::uint64_t purpose) const {
  start_sodium();
  GroupKey derived;
  crypto_kdf_derive_from_key(derived.bytes.data(), derived.bytes.size(), purpose, "talkarnd",
                             bytes.data());
  return derived;
}

std::string GroupKey::fingerprint() const {
  const GroupKey derived = derive(fingerprint_purpose);
  return to_hex(std::span(derived.bytes).first(8));
}

std::uint16_t GroupKey::tag() const {
  const GroupKey derived = derive(fingerprint_purpose);
  return static_cast<std::uint16_t>(derived.bytes[0] << 8 | derived.bytes[1]);
}

}  // namespace talkaround::mac
