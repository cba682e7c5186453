#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "core/notices.hpp"

namespace talkaround::web {

/// The keys under which browsers keep their users' history. All come from one secret in the state
/// folder, so they outlast a restart and a change of password.
class UserKeys {
 public:
  /// Makes the secret if there is none. If it cannot be kept, that is a warning.
  UserKeys(const std::filesystem::path& state_folder, const NoticeHandler& on_notice);

  /// A new key for a user's history. Only `history_key` finds it again from the salt.
  struct Deposit {
    std::string salt;
    std::string key;
  };

  // These two give nothing without a secret that lasts, since the history would be lost.
  std::optional<std::string> history_key(std::string_view user) const;
  std::optional<Deposit> new_deposit(std::string_view user) const;

  /// Tells a browser which of its sessions are one user's, and not who that is.
  std::string owner_tag(std::string_view user) const;

 private:
  std::string secret_;
  bool is_kept_ = false;
};

}  // namespace talkaround::web
