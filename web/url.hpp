#pragma once

#include <string>
#include <string_view>

#include "core/hex.hpp"

namespace talkaround::web {

/// A percent sign that starts no escape stays as it is.
inline std::string percent_decoded(std::string_view text) {
  std::string plain;
  for (std::size_t index = 0; index < text.size(); ++index) {
    const std::optional<Bytes> byte =
        text[index] == '%' ? from_hex(text.substr(index + 1, 2)) : std::nullopt;
    if (byte && byte->size() == 1) {
      plain += static_cast<char>(byte->front());
      index += 2;
    } else {
      plain += text[index];
    }
  }
  return plain;
}

struct Authority {
  /// An IPv6 address has lost its brackets.
  std::string host;
  std::string port;
};

inline Authority split_authority(std::string_view text) {
  const std::size_t colon = text.ends_with(']') ? std::string_view::npos : text.rfind(':');
  std::string_view host = text.substr(0, colon);
  if (host.starts_with('[') && host.ends_with(']')) {
    host = host.substr(1, host.size() - 2);
  }
  return {std::string(host),
          std::string(colon == std::string_view::npos ? "" : text.substr(colon + 1))};
}

}  // namespace talkaround::web
