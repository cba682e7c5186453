#include "web/certificate.hpp"

#include <arpa/inet.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>

#include <array>

#include <algorithm>
#include "core/error.hpp"
#include "core/files.hpp"
#include "core/hex.hpp"
#include "core/random.hpp"

namespace talkaround::web {
namespace {

// The longest that Apple's systems accept.
constexpr long lifetime_s = 825L * 86'400;

template <typename Object>
using Owned = std::unique_ptr<Object, void (*)(Object*)>;

std::string last_error() {
  const char* reason = ERR_reason_error_string(ERR_get_error());
  ERR_clear_error();
  return reason != nullptr ? reason : "it is not valid PEM";
}

std::string alternative_names(const std::vector<std::string>& hosts) {
  std::string names = "DNS:localhost,IP:127.0.0.1,IP:::1";
  for (const std::string& host : hosts) {
    in6_addr address{};
    const bool is_address = inet_pton(AF_INET, host.c_str(), &address) == 1 ||
                            inet_pton(AF_INET6, host.c_str(), &address) == 1;
    const auto is_allowed = [](unsigned char c) {
      return std::isalnum(c) != 0 || c == '.' || c == '-';
    };
    if (!is_address && (host.empty() || !std::ranges::all_of(host, is_allowed))) {
      throw InputError("\"{}\" is not a host's name or address", host);
    }
    names += (is_address ? ",IP:" : ",DNS:") + host;
  }
  return names;
}

struct SelfSigned {
  Owned<EVP_PKEY> key{EVP_PKEY_Q_keygen(nullptr, nullptr, "EC", "P-256"), EVP_PKEY_free};
  Owned<X509> certificate{X509_new(), X509_free};

  explicit SelfSigned(const std::vector<std::string>& hosts) {
    X509* made = certificate.get();
    X509_set_version(made, X509_VERSION_3);
    ASN1_INTEGER_set_uint64(X509_get_serialNumber(made), Random::from_entropy()() >> 1);
    X509_gmtime_adj(X509_getm_notBefore(made), -3600);
    X509_gmtime_adj(X509_getm_notAfter(made), lifetime_s - 3600);
    X509_NAME_add_entry_by_txt(X509_get_subject_name(made), "CN", MBSTRING_ASC,
                               reinterpret_cast<const unsigned char*>("Talkaround"), -1, -1, 0);
    X509_set_issuer_name(made, X509_get_subject_name(made));
    X509_set_pubkey(made, key.get());
    for (const auto& [kind, value] : {std::pair(NID_subject_alt_name, alternative_names(hosts)),
                                      std::pair(NID_ext_key_usage, std::string("serverAuth"))}) {
      const Owned<X509_EXTENSION> extension(
          X509V3_EXT_conf_nid(nullptr, nullptr, kind, value.c_str()), X509_EXTENSION_free);
      X509_add_ext(made, extension.get(), -1);
    }
    if (X509_sign(made, key.get(), EVP_sha256()) == 0) {
      throw RunError("cannot make a certificate: {}", last_error());
    }
  }
};

std::string written_by(const auto& write) {
  const Owned<BIO> memory(BIO_new(BIO_s_mem()), BIO_free_all);
  write(memory.get());
  char* text = nullptr;
  const long size = BIO_get_mem_data(memory.get(), &text);
  return {text, static_cast<std::size_t>(size)};
}

}  // namespace

Credentials make_self_signed(const std::vector<std::string>& hosts) {
  const SelfSigned made(hosts);
  std::array<std::uint8_t, 32> digest{};
  X509_digest(made.certificate.get(), EVP_sha256(), digest.data(), nullptr);
  return {written_by([&](BIO* out) { PEM_write_bio_X509(out, made.certificate.get()); }),
          written_by([&](BIO* out) {
            PEM_write_bio_PrivateKey(out, made.key.get(), nullptr, nullptr, 0, nullptr, nullptr);
          }),
          to_hex(digest)};
}

std::shared_ptr<SSL_CTX> make_tls_context(const std::filesystem::path& certificate_file,
                                          const std::filesystem::path& key_file) {
  std::shared_ptr<SSL_CTX> tls(SSL_CTX_new(TLS_server_method()), SSL_CTX_free);
  SSL_CTX_set_min_proto_version(tls.get(), TLS1_2_VERSION);
  SSL_CTX_set_mode(tls.get(), SSL_MODE_RELEASE_BUFFERS);
  if (certificate_file.empty()) {
    const SelfSigned made({});
    SSL_CTX_use_certificate(tls.get(), made.certificate.get());
    SSL_CTX_use_PrivateKey(tls.get(), made.key.get());
    return tls;
  }
  open_input(certificate_file);
  open_input(key_file);
  if (SSL_CTX_use_certificate_chain_file(tls.get(), certificate_file.c_str()) != 1) {
    throw InputError("{} is not a certificate: {}", certificate_file.string(), last_error());
  }
  if (SSL_CTX_use_PrivateKey_file(tls.get(), key_file.c_str(), SSL_FILETYPE_PEM) != 1 ||
      SSL_CTX_check_private_key(tls.get()) != 1) {
    throw InputError("{} is not the certificate's key: {}", key_file.string(), last_error());
  }
  return tls;
}

}  // namespace talkaround::web
