#pragma once

#include <algorithm>
#include <vector>

#include "mac/format/posts.hpp"

// The wholes by which a team changes its key.
namespace talkaround::mac {

inline constexpr std::size_t most_withdrawn = 32;

/// As much of a new group key as is sent. The rest is zeros.
using KeyOctets = std::array<std::uint8_t, 16>;

/// A record: these radios are out, and all the others have a new key.
struct Withdrawal {
  NodeId issuer = NodeId::none;
  /// Those of earlier withdrawals too, in rising order.
  std::vector<NodeId> radios;
  /// Tells the new key from any other, without giving it away.
  KeyOctets commitment{};
  std::array<std::uint8_t, 64> signature{};

  bool names(NodeId radio) const { return std::ranges::binary_search(radios, radio); }

  bool operator==(const Withdrawal&) const = default;
};

/// Whether a holder gives up one for the other. Of two that name each other's issuers, it keeps the
/// one that it heard first, since a lost radio could forge any date.
inline bool supersedes(const Withdrawal& heard, const Withdrawal& held) {
  if (held.names(heard.issuer)) {
    return false;
  }
  return heard.radios == held.radios
             ? heard.commitment < held.commitment
             : heard.names(held.issuer) || std::ranges::includes(heard.radios, held.radios);
}

/// A withdrawal's key, from any radio that has it, for one other alone.
struct Handover {
  NodeId giver = NodeId::none;
  NodeId taker = NodeId::none;
  /// The giver already sends under it.
  bool is_in_use = false;
  KeyOctets wrapped{};

  bool operator==(const Handover&) const = default;
};

using KeyWhole = std::variant<Withdrawal, Handover>;

}  // namespace talkaround::mac
