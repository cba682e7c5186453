#include "web/user_keys.hpp"

#include <fcntl.h>

#include <cstdio>
#include <nlohmann/json.hpp>

#include "core/error.hpp"
#include "core/files.hpp"
#include "web/passwords.hpp"

namespace talkaround::web {
namespace {

constexpr int history_secret_format = 1;

// Of two services that start at once, both must end up with the first one's.
void make_history_secret(const std::filesystem::path& file) {
  make_folder(file.parent_path());
  const std::filesystem::path draft = file.string() + '.' + random_hex(8);
  replace_private_file(
      draft, fmt::format("# Without this, browsers cannot open their history. Keep it private.\n"
                         "format = {}\nsecret = \"{}\"\n",
                         history_secret_format, random_hex(32)));
  std::error_code ignored;
  // Some file systems cannot refuse to replace.
  if (renameat2(AT_FDCWD, draft.c_str(), AT_FDCWD, file.c_str(), RENAME_NOREPLACE) != 0 &&
      errno != EEXIST) {
    std::filesystem::rename(draft, file, ignored);
  }
  std::filesystem::remove(draft, ignored);
}

}  // namespace

UserKeys::UserKeys(const std::filesystem::path& state_folder, const NoticeHandler& on_notice) {
  const std::filesystem::path file = state_folder / "history.key";
  try {
    if (std::error_code ignored; !std::filesystem::exists(file, ignored)) {
      make_history_secret(file);
    }
    nlohmann::json record;
    settings::TableReader::read_file(
        settings::read_settings(file), history_secret_format, record,
        [this](settings::TableReader& top) { secret_ = read_secret_hex(top); });
    is_kept_ = true;
  } catch (const Error& error) {
    secret_ = random_hex(32);
    on_notice(fmt::format("warning: browsers will keep no history: {}", error.what()));
  }
}

std::optional<std::string> UserKeys::history_key(std::string_view user) const {
  return is_kept_ ? std::optional(hmac_hex(secret_, fmt::format("history:{}", user)))
                  : std::nullopt;
}

std::optional<UserKeys::Deposit> UserKeys::new_deposit(std::string_view user) const {
  const std::optional<std::string> key = history_key(user);
  const std::string salt = random_hex(16);
  return key ? std::optional(Deposit{salt, hmac_hex(*key, salt)}) : std::nullopt;
}

std::string UserKeys::owner_tag(std::string_view user) const {
  return hmac_hex(secret_, fmt::format("owner:{}", user));
}

}  // namespace talkaround::web
