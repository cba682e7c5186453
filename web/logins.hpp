#pragma once

#include <variant>

#include "settings/web_settings.hpp"
#include "web/http.hpp"

namespace talkaround::web {

/// Digest authentication with SHA-256 (RFC 7616), slowed for an address that keeps failing.
class Logins {
 public:
  /// Throws an InputError for a user who has no password.
  explicit Logins(const settings::WebSettings& settings);

  /// The user, or else the challenge or refusal to send.
  std::variant<const settings::User*, Response> check(Instant now, const Request& request);

 private:
  struct Failures {
    int count = 0;
    Instant last{};
  };

  struct NonceUse {
    Instant expires;
    std::string last_count;
  };

  Response challenge(Instant now, bool is_stale) const;
  std::string nonce_from(const std::string& stamp) const;
  bool use_nonce(Instant now, const std::string& nonce, const std::string& count);
  void note_failure(Instant now, const std::string& address);

  /// By name: the user and the password's hash.
  std::map<std::string, std::pair<const settings::User*, std::string>> accounts_;
  std::string secret_;
  std::map<std::string, NonceUse> used_nonces_;
  std::map<std::string, Failures> failures_;
};

/// The fields of a Digest header, by their names in lower case. Empty if it is something else.
std::map<std::string, std::string> parse_digest(std::string_view header);

}  // namespace talkaround::web
