#include "mac/security/enrolment.hpp"

#include <sodium.h>

#include "core/error.hpp"
#include "mac/format/bit_fields.hpp"

namespace talkaround::mac {
namespace {

// Of a radio's own secret.
constexpr std::uint64_t signing_purpose = 1;
constexpr std::uint64_t new_key_purpose = 2;
// Of a group's key.
constexpr std::uint64_t commitment_purpose = 5;

struct SigningKeys {
  explicit SigningKeys(const GroupKey& own_secret) {
    crypto_sign_seed_keypair(open.data(), secret.data(),
                             own_secret.derive(signing_purpose).bytes.data());
  }

  Teammate::PublicKey open{};
  std::array<std::uint8_t, crypto_sign_SECRETKEYBYTES> secret{};
};

/// The octets, and then each identity in two bytes.
Bytes joined(std::span<const std::uint8_t> octets, const std::vector<NodeId>& radios) {
  FieldWriter fields;
  for (const std::uint8_t octet : octets) {
    fields.field(octet, 8);
  }
  for (const NodeId radio : radios) {
    fields.field(radio, 16);
  }
  return fields.padded_to(fields.position() / 8);
}

KeyOctets keyed_hash(const GroupKey& key, const Bytes& text) {
  KeyOctets hash;
  crypto_generichash(hash.data(), hash.size(), text.data(), text.size(), key.bytes.data(),
                     key.bytes.size());
  return hash;
}

Bytes signed_part_of(const Withdrawal& withdrawal) {
  std::vector<NodeId> radios{withdrawal.issuer};
  std::ranges::copy(withdrawal.radios, std::back_inserter(radios));
  return joined(withdrawal.commitment, radios);
}

/// Wraps or unwraps. The commitment is in the pad, so no pad serves two keys.
KeyOctets padded(const Enrolment& own, const Handover& handover, const KeyOctets& commitment) {
  const NodeId other = handover.giver == own.self ? handover.taker : handover.giver;
  std::array<std::uint8_t, crypto_box_SECRETKEYBYTES> secret{};
  std::array<std::uint8_t, crypto_box_PUBLICKEYBYTES> open{};
  GroupKey agreed;
  crypto_sign_ed25519_sk_to_curve25519(secret.data(), SigningKeys(own.own_secret).secret.data());
  if (crypto_sign_ed25519_pk_to_curve25519(open.data(), own.team->at(other).public_key.data()) !=
          0 ||
      crypto_box_beforenm(agreed.bytes.data(), open.data(), secret.data()) != 0) {
    throw RunError("the public key of radio {} is unusable", static_cast<int>(other));
  }
  KeyOctets octets = keyed_hash(agreed, joined(commitment, {handover.giver, handover.taker}));
  std::ranges::transform(octets, handover.wrapped, octets.begin(), std::bit_xor());
  return octets;
}

GroupKey key_from(const KeyOctets& octets) {
  GroupKey key;
  std::ranges::copy(octets, key.bytes.begin());
  return key;
}

KeyOctets start_of(const GroupKey& key) {
  KeyOctets octets;
  std::copy_n(key.bytes.begin(), octets.size(), octets.begin());
  return octets;
}

}  // namespace

Teammate::PublicKey public_key_of(const GroupKey& own_secret) {
  return SigningKeys(own_secret).open;
}

bool is_usable(const Teammate::PublicKey& public_key) {
  return crypto_core_ed25519_is_valid_point(public_key.data()) == 1;
}

KeyOctets commitment_to(const GroupKey& key) { return start_of(key.derive(commitment_purpose)); }

GroupKey Enrolment::make_key(const GroupKey& first_key, const std::vector<NodeId>& radios,
                             std::uint64_t draw) const {
  return key_from(
      keyed_hash(own_secret.derive(new_key_purpose), joined(first_key.derive(draw).bytes, radios)));
}

Withdrawal Enrolment::sign(std::vector<NodeId> radios, const GroupKey& key) const {
  Withdrawal withdrawal{self, std::move(radios), commitment_to(key)};
  const Bytes text = signed_part_of(withdrawal);
  crypto_sign_detached(withdrawal.signature.data(), nullptr, text.data(), text.size(),
                       SigningKeys(own_secret).secret.data());
  return withdrawal;
}

bool Enrolment::is_authentic(const Withdrawal& withdrawal) const {
  const Bytes text = signed_part_of(withdrawal);
  return may_withdraw(withdrawal.issuer) && !withdrawal.radios.empty() &&
         std::ranges::adjacent_find(withdrawal.radios, std::greater_equal()) ==
             withdrawal.radios.end() &&
         !withdrawal.names(withdrawal.issuer) &&
         crypto_sign_verify_detached(withdrawal.signature.data(), text.data(), text.size(),
                                     team->at(withdrawal.issuer).public_key.data()) == 0;
}

Handover Enrolment::wrap(NodeId taker, const GroupKey& key) const {
  Handover handover{.giver = self, .taker = taker, .wrapped = start_of(key)};
  handover.wrapped = padded(*this, handover, commitment_to(key));
  return handover;
}

std::optional<GroupKey> Enrolment::unwrap(const Handover& handover,
                                          const Withdrawal& withdrawal) const {
  if (!team->contains(handover.giver) || handover.giver == self) {
    return std::nullopt;
  }
  const GroupKey key = key_from(padded(*this, handover, withdrawal.commitment));
  return commitment_to(key) == withdrawal.commitment ? std::optional(key) : std::nullopt;
}

}  // namespace talkaround::mac
