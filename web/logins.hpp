#pragma once

#include <variant>

#include "settings/web_settings.hpp"
#include "web/http.hpp"

namespace talkaround::web {

struct Login {
  const settings::User* user;
  /// By the wall clock, since it must hold across a restart.
  std::chrono::sys_time<std::chrono::milliseconds> expires;

  Duration time_left() const { return expires - std::chrono::system_clock::now(); }
};

/// Digest authentication with SHA-256 (RFC 7616), slowed for an address that keeps failing.
class Logins {
 public:
  /// Throws an InputError for a user who has no password.
  explicit Logins(const settings::WebSettings& settings);

  /// By a password or a renewal. Or else the challenge or refusal to send.
  std::variant<Login, Response> check(Instant now, const Request& request);

  /// Carries a login into a later run of the service, once, and never beyond its end.
  std::string renewal_of(const Login& login) const;

 private:
  struct Failures {
    int count = 0;
    Instant last{};
  };

  struct NonceUse {
    Instant expires;
    std::string last_count;
  };

  std::string renewal_from(const std::string& run, const Login& login) const;
  Login renew(const std::string& renewal);
  Response challenge(Instant now, bool is_stale) const;
  std::string nonce_from(const std::string& stamp) const;
  bool use_nonce(Instant now, const std::string& nonce, const std::string& count);
  void note_failure(Instant now, const std::string& address);

  /// By name: the user and the password's hash.
  std::map<std::string, std::pair<const settings::User*, std::string>> accounts_;
  Duration lifetime_;
  std::string secret_;
  std::string run_;
  std::map<std::string, Login> used_renewals_;
  std::map<std::string, NonceUse> used_nonces_;
  std::map<std::string, Failures> failures_;
};

/// The fields of a Digest header, by their names in lower case. Empty if it is something else.
std::map<std::string, std::string> parse_digest(std::string_view header);

}  // namespace talkaround::web
