#include "mac/security/envelope.hpp"

#include <sodium.h>

#include <algorithm>

#include "mac/format/bit_fields.hpp"

namespace talkaround::mac {
namespace {

constexpr std::uint64_t tag_purpose = 1;
constexpr std::uint64_t cipher_purpose = 2;
constexpr std::uint64_t name_purpose = 6;

void lay_out(auto& fields, Header& header) {
  fields.field(header.version, 3);
  fields.field(header.place, 5);
  fields.field(header.sender, node_id_bits);
  fields.field(header.is_encrypted, 1);
  fields.field(header.is_copy, 1);
  fields.field(header.time.ticks, GroupTime::bits);
}

Bytes bytes_of(Header header) {
  FieldWriter fields;
  lay_out(fields, header);
  return fields.padded_to(header_bytes);
}

/// All but what a relay changes in a copy.
std::array<std::uint8_t, header_bytes> covered_part_of(std::span<const std::uint8_t> payload) {
  static const Bytes changing = bytes_of({.version = 0, .place = -1, .is_copy = true});
  std::array<std::uint8_t, header_bytes> covered{};
  std::ranges::transform(payload, changing, covered.begin(),
                         [](std::uint8_t byte, std::uint8_t mask) { return byte & ~mask; });
  return covered;
}

}  // namespace

// Flattened, its fields are a few shifts.
[[gnu::flatten]] Header header_of(std::span<const std::uint8_t> payload) {
  Header header;
  FieldReader fields(payload);
  lay_out(fields, header);
  return header;
}

Bytes copy_of(Bytes payload, int step) {
  Header header = header_of(payload);
  header.place = step;
  header.is_copy = true;
  std::ranges::copy(bytes_of(header), payload.begin());
  return payload;
}

Tag tag_of(std::span<const std::uint8_t> payload) {
  Tag tag;
  std::copy_n(&payload[header_bytes], tag.size(), tag.begin());
  return tag;
}

Sealer::Sealer(const GroupKey& key)
    : for_tag_(key.derive(tag_purpose)),
      for_cipher_(key.derive(cipher_purpose)),
      name_(key.derive(name_purpose)) {}

Tag Sealer::tag_for(std::span<const std::uint8_t> header,
                    std::span<const std::uint8_t> body) const {
  std::array<std::uint8_t, crypto_generichash_BYTES_MIN> hash{};
  crypto_generichash_state state;
  crypto_generichash_init(&state, for_tag_.bytes.data(), for_tag_.bytes.size(), hash.size());
  crypto_generichash_update(&state, header.data(), header.size());
  crypto_generichash_update(&state, body.data(), body.size());
  crypto_generichash_final(&state, hash.data(), hash.size());
  Tag tag;
  std::copy_n(hash.begin(), tag.size(), tag.begin());
  return tag;
}

void Sealer::apply_cipher(std::span<const std::uint8_t> header, const Tag& tag,
                          std::span<std::uint8_t> body) const {
  std::array<std::uint8_t, crypto_stream_chacha20_ietf_NONCEBYTES> nonce{};
  std::ranges::copy(tag, std::ranges::copy(header, nonce.begin()).out);
  crypto_stream_chacha20_ietf_xor(body.data(), body.data(), body.size(), nonce.data(),
                                  for_cipher_.bytes.data());
}

Bytes Sealer::seal(const Header& header, std::span<const std::uint8_t> body) const {
  Bytes payload = bytes_of(header);
  const auto covered = covered_part_of(payload);
  const Tag tag = tag_for(covered, body);
  payload.resize(envelope_bytes + body.size());
  std::ranges::copy(body, std::ranges::copy(tag, payload.begin() + header_bytes).out);
  if (header.is_encrypted) {
    apply_cipher(covered, tag, std::span(payload).subspan(envelope_bytes));
  }
  return payload;
}

// Hundreds of emulated nodes open the same burst one after another, so the last answer is kept.
std::optional<Bytes> Sealer::open(std::span<const std::uint8_t> payload) const {
  thread_local struct {
    GroupKey name;
    Bytes payload;
    std::optional<Bytes> body;
  } last;
  if (last.name.bytes != name_.bytes || !std::ranges::equal(last.payload, payload)) {
    last.body = open(covered_part_of(payload), header_of(payload).is_encrypted, payload);
    last.name = name_;
    last.payload.assign(payload.begin(), payload.end());
  }
  return last.body;
}

std::optional<Bytes> Sealer::open(std::span<const std::uint8_t> covered_header, bool is_encrypted,
                                  std::span<const std::uint8_t> payload) const {
  const Tag tag = tag_of(payload);
  Bytes body(payload.begin() + envelope_bytes, payload.end());
  if (is_encrypted) {
    apply_cipher(covered_header, tag, body);
  }
  return sodium_memcmp(tag_for(covered_header, body).data(), tag.data(), tag.size()) == 0
             ? std::optional(std::move(body))
             : std::nullopt;
}

}  // namespace talkaround::mac
