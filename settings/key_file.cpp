#include "settings/key_file.hpp"

#include <nlohmann/json.hpp>

#include "core/error.hpp"
#include "core/hex.hpp"
#include "settings/table_reader.hpp"

namespace talkaround::settings {

KeyFile KeyFile::generate() {
  return {mac::GroupKey::generate(),
          std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now())};
}

KeyFile KeyFile::read(const std::filesystem::path& file) {
  KeyFile read{};
  nlohmann::json record;
  TableReader::read_file(read_settings(file), key_format, record, [&](TableReader& table) {
    const std::optional<Bytes> secret = from_hex(table.secret("secret"));
    if (!secret || secret->size() != read.key.bytes.size()) {
      table.fail("secret", "must be 64 hexadecimal digits, as `talkaround keygen` writes them");
    }
    std::ranges::copy(*secret, read.key.bytes.begin());
    read.created += std::chrono::seconds(table.integer("created_unix_s", {0, 9e9}));
  });
  return read;
}

std::string KeyFile::text() const {
  return fmt::format(
      "# A Talkaround group key. Whoever has this file can listen and talk in the group.\n"
      "format = {}\nsecret = \"{}\"\ncreated_unix_s = {}\n",
      key_format, to_hex(key.bytes), created.time_since_epoch().count());
}

}  // namespace talkaround::settings
