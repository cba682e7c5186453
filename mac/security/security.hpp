#pragma once

#include <map>
#include <optional>
#include <span>
#include <unordered_map>
#include <variant>

#include "core/node_id.hpp"
#include "core/units.hpp"
#include "mac/security/group_key.hpp"

namespace talkaround::mac {

inline constexpr int air_format_version = 1;
/// A copy: a main-slot burst of version 1, with its step in place of its slot.
inline constexpr int copy_format_version = 2;

/// A Claim: its slot, then zeros up to a body in the clear.
inline constexpr int claim_format_version = 3;

/// The header and the tag around every body.
inline constexpr std::size_t envelope_bytes = 11;

inline constexpr int counter_bits = 35;
inline constexpr std::uint64_t counter_end = std::uint64_t{1} << counter_bits;

/// The counter of the last burst from each sender.
using LastHeard = std::unordered_map<NodeId, std::uint64_t>;

/// What has to outlive a restart, for a nonce never to repeat and a burst never to be played twice.
struct Counters {
  /// One count serves all of a node's keys.
  std::uint64_t next_to_send = 0;
  /// By the key's fingerprint. An identity is unique only within a group, and a burst proves only
  /// that its sender holds that one key, so nothing heard under one key counts under another.
  std::map<std::string, LastHeard> last_heard;

  bool operator==(const Counters&) const = default;
};

enum class Rejection {
  other_version,
  /// Another group's, or forged: the two cannot be told apart.
  other_key,
  other_encryption,
  replayed,
  /// Its own burst, leaked from its transmitter into its receiver.
  own_echo,
  own_identity,
  unknown_message,
  /// A copy of a frame that has just been accepted.
  duplicate,
};

struct Opened {
  NodeId sender;
  int slot;
  Bytes body;
  /// Which of the node's keys it was sealed with.
  std::size_t key;
  /// Not 0 for a copy. The sender and the slot are then those of the original.
  int step = 0;
};

/// What a burst's header says, which only opening it can confirm.
int claimed_slot(std::span<const std::uint8_t> payload);

/// Of a talker's burst, or of another copy. It needs no key, and leaves the talker's tag as it is.
Bytes copy_of(Bytes payload, int step);

Bytes unsealed(int slot, std::span<const std::uint8_t> body);
bool is_unsealed(std::span<const std::uint8_t> payload);

/// Authenticates and encrypts one node's messages. The tag is also part of the cipher's
/// nonce, so even two radios wrongly given one identity do not share a key stream.
class Security {
 public:
  Security(NodeId self, const GroupKey& key, bool encrypts, Counters counters);

  /// The first key has the number 0. This replaces a key, or adds the next.
  void set_key(std::size_t number, const GroupKey& key, bool encrypts);

  /// Adds a key that is derived from another, and shares its counters. It always encrypts.
  void add_derived_key(const GroupKey& parent, std::uint64_t purpose);

  /// Bursts must go on the air in the order in which they were sealed.
  Bytes seal(int slot, std::span<const std::uint8_t> body, std::size_t key = 0);

  std::variant<Opened, Rejection> open(std::span<const std::uint8_t> payload);

  const Counters& counters() const { return counters_; }

 private:
  using Tag = std::array<std::uint8_t, 4>;

  /// The bursts just before a sender's newest that have not arrived, and still may as copies.
  struct Gaps {
    std::uint64_t newest = 0;
    /// Bit n stands for the counter n before the newest.
    std::uint32_t missed = 0;
  };

  struct Key {
    GroupKey for_tag;
    GroupKey for_cipher;
    bool encrypts;
    std::string counted_under;
    /// Not stored, so after a restart nothing counts as missed.
    std::unordered_map<NodeId, Gaps> gaps;

    Tag tag_of(std::span<const std::uint8_t> header, std::span<const std::uint8_t> body) const;
    void apply_cipher(std::span<const std::uint8_t> envelope, std::span<std::uint8_t> body) const;
  };

  /// Notes a burst's counter, unless it has been or may have been accepted before.
  std::optional<Rejection> admit(Key& key, NodeId sender, std::uint64_t counter, bool is_copy);

  NodeId self_;
  std::vector<Key> keys_;
  Counters counters_;
};

}  // namespace talkaround::mac
