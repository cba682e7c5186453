#include "core/digest.hpp"

#include <sodium.h>

#include "core/hex.hpp"

namespace talkaround {

std::string digest_of(std::string_view bytes) {
  Bytes digest(crypto_generichash_BYTES_MIN);
  crypto_generichash(digest.data(), digest.size(),
                     reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(), nullptr,
                     0);
  return to_hex(digest);
}

}  // namespace talkaround
