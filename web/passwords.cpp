#include "web/passwords.hpp"

#include <sodium.h>

#include <nlohmann/json.hpp>

#include "core/error.hpp"
#include "core/files.hpp"
#include "core/hex.hpp"

namespace talkaround::web {

std::string sha256_hex(std::string_view text) {
  std::array<std::uint8_t, crypto_hash_sha256_BYTES> hash{};
  crypto_hash_sha256(hash.data(), reinterpret_cast<const std::uint8_t*>(text.data()), text.size());
  return to_hex(hash);
}

std::string hmac_hex(std::string_view key, std::string_view text) {
  std::array<std::uint8_t, crypto_auth_hmacsha256_BYTES> tag{};
  crypto_auth_hmacsha256_state state;
  crypto_auth_hmacsha256_init(&state, reinterpret_cast<const std::uint8_t*>(key.data()),
                              key.size());
  crypto_auth_hmacsha256_update(&state, reinterpret_cast<const std::uint8_t*>(text.data()),
                                text.size());
  crypto_auth_hmacsha256_final(&state, tag.data());
  return to_hex(tag);
}

bool is_same_secret(std::string_view a, std::string_view b) {
  return a.size() == b.size() && sodium_memcmp(a.data(), b.data(), a.size()) == 0;
}

std::string read_secret_hex(settings::TableReader& table) {
  const Bytes secret = from_hex(table.secret("secret")).value_or(Bytes());
  if (secret.size() != crypto_hash_sha256_BYTES) {
    table.fail("secret", "must be 64 hexadecimal digits, as talkaround wrote them");
  }
  return to_hex(secret);
}

std::string random_hex(std::size_t byte_count) {
  if (sodium_init() < 0) {
    throw RunError("libsodium could not start");
  }
  Bytes bytes(byte_count);
  randombytes_buf(bytes.data(), bytes.size());
  return to_hex(bytes);
}

std::string password_hash(std::string_view user, std::string_view password) {
  return sha256_hex(fmt::format("{}:{}:{}", user, realm, password));
}

std::map<std::string, std::string> read_passwords(const std::filesystem::path& file) {
  using settings::TableReader;
  std::map<std::string, std::string> hashes;
  nlohmann::json record;
  TableReader::read_file(settings::read_settings(file), password_format, record,
                         [&](TableReader& top) {
                           top.each_table("password", [&](TableReader& entry) {
                             hashes[entry.text("user")] = read_secret_hex(entry);
                           });
                         });
  return hashes;
}

void store_password(const std::filesystem::path& file, const std::string& user,
                    std::string_view password) {
  auto hashes =
      std::filesystem::exists(file) ? read_passwords(file) : std::map<std::string, std::string>();
  hashes[user] = password_hash(user, password);
  std::string text = fmt::format(
      "# Written by `talkaround passwd`. Whoever has a hash can log in with it.\nformat = {}\n",
      password_format);
  for (const auto& [name, hash] : hashes) {
    // A JSON string is also a TOML string.
    text += fmt::format("\n[[password]]\nuser = {}\nsecret = \"{}\"\n", nlohmann::json(name).dump(),
                        hash);
  }
  replace_private_file(file, text);
}

}  // namespace talkaround::web
