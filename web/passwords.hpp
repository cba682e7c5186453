#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "settings/table_reader.hpp"

namespace talkaround::web {

inline constexpr int password_format = 1;
inline constexpr std::string_view realm = "talkaround";

std::string sha256_hex(std::string_view text);

/// With SHA-256.
std::string hmac_hex(std::string_view key, std::string_view text);

/// Takes as long wherever they differ.
bool is_same_secret(std::string_view a, std::string_view b);

/// The table's `secret`, which must be 32 bytes in hexadecimal.
std::string read_secret_hex(settings::TableReader& table);

/// From the operating system's randomness.
std::string random_hex(std::size_t byte_count);

/// All that Digest authentication needs to know of a password. It must be kept as secret.
std::string password_hash(std::string_view user, std::string_view password);

/// The hashes, by user.
std::map<std::string, std::string> read_passwords(const std::filesystem::path& file);

/// Adds or replaces one, in a file that only its owner can read.
void store_password(const std::filesystem::path& file, const std::string& user,
                    std::string_view password);

}  // namespace talkaround::web
