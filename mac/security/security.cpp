#include "mac/security/security.hpp"

#include <sodium.h>

#include <algorithm>
#include <utility>

#include "core/error.hpp"
#include "mac/format/bit_fields.hpp"

namespace talkaround::mac {
namespace {

constexpr std::uint64_t tag_purpose = 1;
constexpr std::uint64_t cipher_purpose = 2;
constexpr std::size_t header_bytes = 7;
constexpr int slot_field_bits = 5;
constexpr std::uint64_t most_bursts_in_flight = 16;

struct Header {
  int version = air_format_version;
  int slot = 0;
  NodeId sender = NodeId::none;
  bool is_encrypted = false;
  std::uint64_t counter = 0;
};

template <typename Fields>
void lay_out(Fields& fields, Header& header) {
  fields.field(header.version, 3);
  fields.field(header.slot, slot_field_bits);
  fields.field(header.sender, node_id_bits);
  fields.field(header.is_encrypted, 1);
  fields.field(header.counter, counter_bits);
}

Header header_of(std::span<const std::uint8_t> payload) {
  Header header;
  FieldReader fields(payload);
  lay_out(fields, header);
  return header;
}

constexpr std::uint8_t first_byte(int version, int slot) {
  return static_cast<std::uint8_t>(version << slot_field_bits | slot);
}

}  // namespace

int claimed_slot(std::span<const std::uint8_t> payload) {
  const Header header = header_of(payload);
  return header.version == copy_format_version ? main_slot : header.slot;
}

Bytes copy_of(Bytes payload, int step) {
  payload.front() = first_byte(copy_format_version, step);
  return payload;
}

Bytes unsealed(int slot, std::span<const std::uint8_t> body) {
  Bytes payload(envelope_bytes + body.size());
  payload.front() = first_byte(claim_format_version, slot);
  std::ranges::copy(body, payload.begin() + envelope_bytes);
  return payload;
}

bool is_unsealed(std::span<const std::uint8_t> payload) {
  return payload.size() > envelope_bytes && header_of(payload).version == claim_format_version;
}

Security::Security(NodeId self, const GroupKey& key, bool encrypts, Counters counters)
    : self_(self), counters_(std::move(counters)) {
  set_key(0, key, encrypts);
}

void Security::set_key(std::size_t number, const GroupKey& key, bool encrypts) {
  keys_.resize(std::max(keys_.size(), number + 1));
  const Key replaced = std::exchange(
      keys_[number],
      {key.derive(tag_purpose), key.derive(cipher_purpose), encrypts, key.fingerprint()});
  if (std::ranges::count(keys_, replaced.counted_under, &Key::counted_under) == 0) {
    counters_.last_heard.erase(replaced.counted_under);
  }
}

void Security::add_derived_key(const GroupKey& parent, std::uint64_t purpose) {
  set_key(keys_.size(), parent.derive(purpose), true);
  keys_.back().counted_under = parent.fingerprint();
}

Security::Tag Security::Key::tag_of(std::span<const std::uint8_t> header,
                                    std::span<const std::uint8_t> body) const {
  std::array<std::uint8_t, crypto_generichash_BYTES_MIN> hash{};
  crypto_generichash_state state;
  crypto_generichash_init(&state, for_tag.bytes.data(), for_tag.bytes.size(), hash.size());
  crypto_generichash_update(&state, header.data(), header.size());
  crypto_generichash_update(&state, body.data(), body.size());
  crypto_generichash_final(&state, hash.data(), hash.size());
  Tag tag;
  std::copy_n(hash.begin(), tag.size(), tag.begin());
  return tag;
}

void Security::Key::apply_cipher(std::span<const std::uint8_t> envelope,
                                 std::span<std::uint8_t> body) const {
  std::array<std::uint8_t, crypto_stream_chacha20_ietf_NONCEBYTES> nonce{};
  std::copy_n(envelope.begin(), envelope_bytes, nonce.begin());
  crypto_stream_chacha20_ietf_xor(body.data(), body.data(), body.size(), nonce.data(),
                                  for_cipher.bytes.data());
}

Bytes Security::seal(int slot, std::span<const std::uint8_t> body, std::size_t key) {
  if (counters_.next_to_send >= counter_end) {
    throw RunError("this node has used up the group key; make a new one with `talkaround keygen`");
  }
  const Key& chosen = keys_.at(key);
  Header header{air_format_version, slot, self_, chosen.encrypts, counters_.next_to_send++};
  FieldWriter fields;
  lay_out(fields, header);
  Bytes payload = fields.padded_to(envelope_bytes + body.size());
  std::ranges::copy(chosen.tag_of(std::span(payload).first(header_bytes), body),
                    payload.begin() + header_bytes);
  std::ranges::copy(body, payload.begin() + envelope_bytes);
  if (chosen.encrypts) {
    chosen.apply_cipher(payload, std::span(payload).subspan(envelope_bytes));
  }
  return payload;
}

std::variant<Opened, Rejection> Security::open(std::span<const std::uint8_t> payload) {
  if (payload.size() <= envelope_bytes) {
    return Rejection::other_version;
  }
  const Header header = header_of(payload);
  const int step = header.version == copy_format_version ? header.slot : 0;
  if (header.version != air_format_version && step == 0) {
    return Rejection::other_version;
  }
  const int slot = step > 0 ? main_slot : header.slot;
  std::array<std::uint8_t, envelope_bytes> envelope{};
  std::copy_n(payload.begin(), envelope_bytes, envelope.begin());
  envelope.front() = first_byte(air_format_version, slot);
  Bytes body;
  const auto key = std::ranges::find_if(keys_, [&](const Key& each) {
    body.assign(payload.begin() + envelope_bytes, payload.end());
    if (header.is_encrypted) {
      each.apply_cipher(envelope, body);
    }
    const Tag tag = each.tag_of(std::span(envelope).first(header_bytes), body);
    return sodium_memcmp(tag.data(), &payload[header_bytes], tag.size()) == 0;
  });
  if (key == keys_.end()) {
    return Rejection::other_key;
  }
  // Otherwise a relay could repeat in the clear what the talker encrypted.
  if (header.is_encrypted != key->encrypts) {
    return Rejection::other_encryption;
  }
  if (header.sender == self_) {
    const std::uint64_t bursts_ago = counters_.next_to_send - header.counter;
    return bursts_ago >= 1 && bursts_ago <= most_bursts_in_flight ? Rejection::own_echo
                                                                  : Rejection::own_identity;
  }
  if (const std::optional<Rejection> stale = admit(*key, header.sender, header.counter, step > 0)) {
    return *stale;
  }
  return Opened{header.sender, slot, std::move(body), static_cast<std::size_t>(key - keys_.begin()),
                step};
}

// A copy that went the long way round can arrive after later bursts of its talker.
std::optional<Rejection> Security::admit(Key& key, NodeId sender, std::uint64_t counter,
                                         bool is_copy) {
  const auto [last, is_first] =
      counters_.last_heard[key.counted_under].try_emplace(sender, counter);
  Gaps& gaps = key.gaps[sender];
  if (is_first) {
    gaps = {counter, ~1U};
    return std::nullopt;
  }
  if (gaps.newest != last->second) {
    gaps = {last->second, 0};
  }
  if (counter > gaps.newest) {
    const std::uint64_t ahead = std::min(counter - gaps.newest, most_bursts_in_flight + 1);
    gaps = {counter, gaps.missed << ahead | ((1U << ahead) - 2)};
    last->second = counter;
    return std::nullopt;
  }
  if (!is_copy || gaps.newest - counter > most_bursts_in_flight) {
    return Rejection::replayed;
  }
  const std::uint32_t bit = 1U << (gaps.newest - counter);
  const bool was_missed = (std::exchange(gaps.missed, gaps.missed & ~bit) & bit) != 0;
  return was_missed ? std::nullopt : std::optional(Rejection::duplicate);
}

}  // namespace talkaround::mac
