#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

struct ssl_ctx_st;

namespace talkaround::web {

/// As PEM text.
struct Credentials {
  std::string certificate;
  std::string key;
  /// SHA-256, for comparing with what a browser shows.
  std::string fingerprint;
};

/// For localhost and for these names or addresses.
Credentials make_self_signed(const std::vector<std::string>& hosts);

/// With no files, it has a self-signed certificate that lasts as long as it does. Throws an
/// InputError that names the file at fault.
std::shared_ptr<ssl_ctx_st> make_tls_context(const std::filesystem::path& certificate_file,
                                             const std::filesystem::path& key_file);

}  // namespace talkaround::web
