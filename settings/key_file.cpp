#include "settings/key_file.hpp"

#include <nlohmann/json.hpp>

#include "core/error.hpp"
#include "core/hex.hpp"

namespace talkaround::settings {
namespace {

mac::Enrolment read_enrolment(TableReader& file) {
  const auto team = std::make_shared<mac::Team>();
  mac::Enrolment enrolment{static_cast<NodeId>(file.integer("id", {1, max_node_id})), {}, team};
  read_octets(file, "own_secret", enrolment.own_secret.bytes);
  file.each_table("radio", [&](TableReader& radio) {
    const auto [teammate, is_new] =
        team->try_emplace(static_cast<NodeId>(radio.integer("id", {1, max_node_id})));
    if (!is_new) {
      radio.fail("id", "is listed twice");
    }
    read_octets(radio, "public_key", teammate->second.public_key);
    if (!mac::is_usable(teammate->second.public_key)) {
      radio.fail("public_key",
                 "is damaged; copy the file again from what `talkaround enrol` wrote");
    }
    teammate->second.may_withdraw = radio.flag("may_withdraw", false);
  });
  if (!team->contains(enrolment.self) ||
      team->at(enrolment.self).public_key != mac::public_key_of(enrolment.own_secret)) {
    file.fail("id", "no [[radio]] of this identity has the public key of this file's own_secret");
  }
  return enrolment;
}

}  // namespace

void read_octets(TableReader& table, std::string_view key, std::span<std::uint8_t> octets) {
  const std::optional<Bytes> read = from_hex(table.secret(key));
  if (!read || read->size() != octets.size()) {
    table.fail(key, fmt::format("must be {} hexadecimal digits, as `talkaround keygen` writes them",
                                2 * octets.size()));
  }
  std::ranges::copy(*read, octets.begin());
}

KeyFile KeyFile::generate() {
  return {mac::GroupKey::generate(),
          std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now())};
}

KeyFile KeyFile::read(const std::filesystem::path& file,
                      const TableReader::Visitor& read_withdrawal) {
  KeyFile read{};
  nlohmann::json record;
  TableReader::read_file(read_settings(file), key_format, record, [&](TableReader& table) {
    read_octets(table, "secret", read.key.bytes);
    read.created += std::chrono::seconds(table.integer("created_unix_s", {0, 9e9}));
    if (table.has("own_secret") || table.has("radio")) {
      read.enrolment = read_enrolment(table);
    }
    if (table.has("withdrawal") && read_withdrawal) {
      table.table("withdrawal", read_withdrawal);
    }
  });
  return read;
}

std::string KeyFile::text() const {
  std::string text = fmt::format(
      "# A Talkaround group key. Whoever has this file can listen and talk in the group.\n"
      "format = {}\nsecret = \"{}\"\ncreated_unix_s = {}\n",
      enrolment ? key_format : 1, to_hex(key.bytes), created.time_since_epoch().count());
  if (!enrolment) {
    return text;
  }
  text += fmt::format("\n# This file is for one radio alone.\nid = {}\nown_secret = \"{}\"\n",
                      static_cast<int>(enrolment->self), to_hex(enrolment->own_secret.bytes));
  for (const auto& [id, teammate] : *enrolment->team) {
    text += fmt::format("\n[[radio]]\nid = {}\npublic_key = \"{}\"\nmay_withdraw = {}\n",
                        static_cast<int>(id), to_hex(teammate.public_key), teammate.may_withdraw);
  }
  return text;
}

}  // namespace talkaround::settings
