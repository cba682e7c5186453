#include "web/logins.hpp"

#include <boost/algorithm/string/split.hpp>
#include <charconv>

#include "core/hex.hpp"
#include "web/passwords.hpp"
#include "web/url.hpp"

namespace talkaround::web {
namespace {

constexpr Duration nonce_lifetime = 2min;
constexpr std::size_t stamp_digits = 32;
constexpr std::string_view renewal_scheme = "Renewal ";
constexpr int free_failures = 3;
constexpr int most_doublings = 6;
constexpr Duration failure_memory = 15min;
constexpr std::size_t most_addresses = 10'000;

void skip(std::string_view& text, std::string_view letters) {
  text.remove_prefix(std::min(text.find_first_not_of(letters), text.size()));
}

std::string take_until(std::string_view& text, std::string_view ends) {
  const std::string_view taken = text.substr(0, text.find_first_of(ends));
  text.remove_prefix(taken.size());
  return std::string(taken);
}

std::string take_quoted(std::string_view& text) {
  std::string value;
  std::size_t index = 1;
  for (; index < text.size() && text[index] != '"'; ++index) {
    index += static_cast<std::size_t>(text[index] == '\\' && index + 1 < text.size());
    value += text[index];
  }
  text.remove_prefix(std::min(index + 1, text.size()));
  return value;
}

}  // namespace

std::map<std::string, std::string> parse_digest(std::string_view header) {
  std::map<std::string, std::string> fields;
  if (lower_case(take_until(header, " ")) != "digest") {
    return fields;
  }
  for (skip(header, " \t,"); !header.empty(); skip(header, " \t,")) {
    const std::string name = lower_case(take_until(header, "= \t,"));
    skip(header, "= \t");
    fields[name] = header.starts_with('"') ? take_quoted(header) : take_until(header, " \t,");
  }
  // How a name that is not ASCII is sent.
  if (fields.contains("username*")) {
    const std::string& coded = fields.at("username*");
    fields["username"] = percent_decoded(coded.substr(coded.rfind('\'') + 1));
  }
  return fields;
}

Logins::Logins(const settings::WebSettings& settings)
    : lifetime_(settings.session_lifetime), secret_(random_hex(32)), run_(random_hex(8)) {
  std::map<std::string, std::string> stored;
  if (!settings.password_file.empty()) {
    stored = read_passwords(settings.password_file);
  }
  for (const settings::User& user : settings.users) {
    if (user.password.empty() && !stored.contains(user.name)) {
      throw InputError(
          "{}: {} has no password; store one with `talkaround passwd {} --file FILE`, and name "
          "that file as web.password_file",
          user.where, user.name, user.name);
    }
    accounts_[user.name] = {&user, stored.contains(user.name)
                                       ? stored.at(user.name)
                                       : password_hash(user.name, user.password)};
  }
}

// A nonce proves its own age, so a flood of challenges takes no memory.
std::string Logins::nonce_from(const std::string& stamp) const {
  return stamp + sha256_hex(stamp + secret_).substr(0, 32);
}

Response Logins::challenge(Instant now, bool is_stale) const {
  const std::string stamp = fmt::format("{:016x}{}", now.time_since_epoch().count(), random_hex(8));
  return {401,
          R"({"error":"log in with a user's name and password"})",
          {{"WWW-Authenticate",
            fmt::format(
                R"(Digest realm="{}", qop="auth", algorithm=SHA-256, nonce="{}", charset=UTF-8{})",
                realm, nonce_from(stamp), is_stale ? ", stale=true" : "")}}};
}

bool Logins::use_nonce(Instant now, const std::string& nonce, const std::string& count) {
  if (!is_same_secret(nonce, nonce_from(nonce.substr(0, stamp_digits)))) {
    return false;
  }
  Duration::rep issued = 0;
  std::from_chars(nonce.data(), nonce.data() + stamp_digits / 2, issued, 16);
  const Instant expires = Instant(Duration(issued)) + nonce_lifetime;
  std::erase_if(used_nonces_, [now](const auto& each) { return now >= each.second.expires; });
  NonceUse& use = used_nonces_.try_emplace(nonce, NonceUse{expires}).first->second;
  if (now >= expires || count <= use.last_count) {
    return false;
  }
  use.last_count = count;
  return true;
}

void Logins::note_failure(Instant now, const std::string& address) {
  std::erase_if(failures_,
                [now](const auto& each) { return now - each.second.last > failure_memory; });
  if (failures_.size() >= most_addresses) {
    failures_.erase(
        std::ranges::min_element(failures_, {}, [](const auto& each) { return each.second.last; }));
  }
  failures_[address] = {failures_[address].count + 1, now};
}

// It is signed with the password's hash, so that a new password ends it.
std::string Logins::renewal_from(const std::string& run, const Login& login) const {
  const std::string& name = login.user->name;
  const std::string terms = fmt::format("{}.{}.{}", run, login.expires.time_since_epoch().count(),
                                        to_hex(Bytes(name.begin(), name.end())));
  return terms + '.' + hmac_hex(accounts_.at(name).second, terms);
}

std::string Logins::renewal_of(const Login& login) const { return renewal_from(run_, login); }

// A session of this run that is gone was ended, and stays so.
Login Logins::renew(const std::string& renewal) {
  std::vector<std::string> parts;
  boost::split(parts, renewal, [](char letter) { return letter == '.'; });
  parts.resize(3);
  const Bytes name = from_hex(parts[2]).value_or(Bytes());
  const auto account = accounts_.find(std::string(name.begin(), name.end()));
  std::erase_if(used_renewals_, [](const auto& each) { return each.second.time_left() <= 0s; });
  if (account != accounts_.end() && parts[0] != run_) {
    Login login{account->second.first, {}};
    login.expires += std::chrono::milliseconds(std::strtoll(parts[1].c_str(), nullptr, 10));
    if (is_same_secret(renewal, renewal_from(parts[0], login)) && login.time_left() > 0s &&
        used_renewals_.try_emplace(renewal, login).second) {
      return login;
    }
  }
  throw Refusal(401, "the session has ended");
}

std::variant<Login, Response> Logins::check(Instant now, const Request& request) {
  if (const std::string header = request.header("authorization");
      header.starts_with(renewal_scheme)) {
    return renew(header.substr(renewal_scheme.size()));
  }
  std::map<std::string, std::string> fields = parse_digest(request.header("authorization"));
  if (fields.empty()) {
    return challenge(now, false);
  }
  if (const auto past = failures_.find(request.peer_address);
      past != failures_.end() && past->second.count >= free_failures) {
    const Duration wait = past->second.last - now +
                          1s * (1 << std::min(past->second.count - free_failures, most_doublings));
    if (wait > 0s) {
      const std::string seconds =
          std::to_string(std::chrono::ceil<std::chrono::seconds>(wait).count());
      return Response{429,
                      fmt::format(R"({{"error":"too many failed logins; wait {} s"}})", seconds),
                      {{"Retry-After", seconds}}};
    }
  }
  const auto account = accounts_.find(fields["username"]);
  // An unknown name takes the same work as a known one.
  const std::string& hash = account != accounts_.end() ? account->second.second : secret_;
  const std::string expected =
      sha256_hex(fmt::format("{}:{}:{}:{}:auth:{}", hash, fields["nonce"], fields["nc"],
                             fields["cnonce"], sha256_hex(request.method + ':' + request.target)));
  if (!is_same_secret(lower_case(fields["response"]), expected) || account == accounts_.end()) {
    note_failure(now, request.peer_address);
    return challenge(now, false);
  }
  if (!use_nonce(now, fields["nonce"], lower_case(fields["nc"]))) {
    return challenge(now, true);
  }
  return Login{account->second.first, std::chrono::ceil<std::chrono::milliseconds>(
                                          std::chrono::system_clock::now() + lifetime_)};
}

}  // namespace talkaround::web
