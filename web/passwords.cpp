#include "web/passwords.hpp"

#include <sodium.h>

#include <nlohmann/json.hpp>

#include "core/error.hpp"
#include "core/files.hpp"
#include "core/hex.hpp"
#include "settings/table_reader.hpp"

namespace talkaround::web {

std::string sha256_hex(std::string_view text) {
  std::array<std::uint8_t, crypto_hash_sha256_BYTES> hash{};
  crypto_hash_sha256(hash.data(), reinterpret_cast<const std::uint8_t*>(text.data()), text.size());
  return to_hex(hash);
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
  TableReader::read_file(
      settings::read_settings(file), password_format, record, [&](TableReader& top) {
        top.each_table("password", [&](TableReader& entry) {
          const std::optional<Bytes> hash = from_hex(entry.secret("secret"));
          if (!hash || hash->size() != crypto_hash_sha256_BYTES) {
            entry.fail("secret",
                       "must be 64 hexadecimal digits, as `talkaround passwd` writes them");
          }
          hashes[entry.text("user")] = to_hex(*hash);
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
