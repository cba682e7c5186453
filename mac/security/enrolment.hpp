#pragma once

#include <map>
#include <memory>
#include <optional>

#include "mac/format/key_messages.hpp"
#include "mac/security/group_key.hpp"

namespace talkaround::mac {

/// What every radio of a team knows of one of them.
struct Teammate {
  /// Ed25519. The key for agreeing on secrets is derived from it.
  using PublicKey = std::array<std::uint8_t, 32>;

  PublicKey public_key{};
  bool may_withdraw = false;
};

using Team = std::map<NodeId, Teammate>;

Teammate::PublicKey public_key_of(const GroupKey& own_secret);
/// False for bytes that are no point of the curve, as after a slip in copying them.
bool is_usable(const Teammate::PublicKey& public_key);

KeyOctets commitment_to(const GroupKey& key);

/// One radio's place in a team: the secret that it alone has, and the others' public keys.
struct Enrolment {
  NodeId self = NodeId::none;
  GroupKey own_secret;
  /// With this radio.
  std::shared_ptr<const Team> team;

  bool may_withdraw(NodeId radio) const {
    return team->contains(radio) && team->at(radio).may_withdraw;
  }

  /// Nobody can foresee it without this radio's secret, however poor the `draw`.
  GroupKey make_key(const GroupKey& first_key, const std::vector<NodeId>& radios,
                    std::uint64_t draw) const;
  Withdrawal sign(std::vector<NodeId> radios, const GroupKey& key) const;
  /// Whether it is the word of a radio that was enrolled to withdraw others.
  bool is_authentic(const Withdrawal& withdrawal) const;

  Handover wrap(NodeId taker, const GroupKey& key) const;
  /// Nothing unless this radio finds in it the very key that the issuer made.
  std::optional<GroupKey> unwrap(const Handover& handover, const Withdrawal& withdrawal) const;
};

}  // namespace talkaround::mac
