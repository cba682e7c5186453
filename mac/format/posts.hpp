#pragma once

#include <array>
#include <cstdint>
#include <variant>

#include "core/node_id.hpp"
#include "mac/format/group_time.hpp"

// The bursts that carry messages and records. Only an OwnPosition rests on its header, so a control
// node or a gateway passes any other on as it is.
namespace talkaround::mac {

/// Both are the leading bits of a whole's hash.
inline constexpr int stream_bits = 10;
inline constexpr int label_bits = 30;

inline constexpr int fragment_index_bits = 6;
inline constexpr int token_bits = 26;
inline constexpr int salt_bits = 10;

constexpr int stream_of(int label) { return label >> (label_bits - stream_bits); }

/// Any n fragments make up a whole that is n fragments long.
struct Fragment {
  using Data = std::array<std::uint8_t, 5>;

  int stream = 0;
  int index = 0;
  /// Of an alert or an order, for which other senders pause.
  bool is_urgent = false;
  bool is_for_all = false;
  Data data{};

  bool operator==(const Fragment&) const = default;
};

/// Some of the identities from 16 times `block` on.
struct Members {
  static constexpr int block_size = 16;

  int block = 0;
  /// Bit n stands for the block's nth identity.
  unsigned bits = 0;

  static Members only(NodeId id) {
    return {static_cast<int>(id) / block_size, 1U << static_cast<int>(id) % block_size};
  }
  bool has(NodeId id) const { return block == only(id).block && (bits & only(id).bits) != 0; }

  bool operator==(const Members&) const = default;
};

enum class Verdict {
  delivered,
  not_authorised,
  not_allowed,
  ordered_by_another,
  /// Its sender never answered the challenge, so this one is never sent.
  unconfirmed,
};

/// These members have a whole. Its writer adds all that it has heard from the others.
struct Receipt {
  int label = 0;
  Members members;
  Verdict verdict = Verdict::delivered;

  bool operator==(const Receipt&) const = default;
};

/// Its sender still lacks the Receipts of these members, or with none of anybody.
struct Roll {
  int label = 0;
  Members members;
  bool is_for_all = false;

  bool operator==(const Roll&) const = default;
};

/// Asks for more fragments.
struct Wanted {
  int stream = 0;
  int held = 0;

  bool operator==(const Wanted&) const = default;
};

/// Asks the sender of an order to show that it is no recording.
struct Challenge {
  int label = 0;
  int token = 0;

  bool operator==(const Challenge&) const = default;
};

/// Sums up all the records that a node holds, so that others see in which part they differ.
struct Digest {
  int salt = 0;
  std::array<std::uint8_t, 6> buckets{};

  bool operator==(const Digest&) const = default;
};

/// Of a withdrawal, which is for all, or of its key for one radio.
struct KeyFragment : Fragment {};

inline constexpr int key_label_bits = 20;

/// Which withdrawal a radio holds, so that a holder of another offers that. A label of 0 is none.
struct KeyDigest {
  NodeId radio = NodeId::none;
  int held = 0;
  /// One that need not be sent again.
  int seen = 0;
  /// The key of that one.
  bool wants_key = false;
  /// How many it has of one that is not whole yet.
  int fragments = 0;

  bool operator==(const KeyDigest&) const = default;
};

/// These members have the key under which this is sent.
struct KeyReceipt {
  Members members;
  /// The rest of the block are to confirm it too.
  bool is_roll = false;

  bool operator==(const KeyReceipt&) const = default;
};

inline constexpr int latitude_bits = 25;
inline constexpr int longitude_bits = 26;
inline constexpr int fix_second_bits = 6;

/// A radio's own position with a fresh fix, in one burst. It is for direct mode.
struct OwnPosition {
  /// In steps of 0.00001 degrees, from 90 south and 180 west.
  int latitude = 0;
  int longitude = 0;
  /// The low bits of the group time of the fix.
  int fix_second = 0;
  bool is_by_hand = false;
  /// These two are no fields, but the header's.
  NodeId sender = NodeId::none;
  GroupTime sent;

  bool operator==(const OwnPosition&) const = default;
};

using Post = std::variant<Fragment, Receipt, Roll, Wanted, Challenge, Digest, OwnPosition,
                          KeyFragment, KeyDigest, KeyReceipt>;

template <typename Kind>
concept KeyPost = std::is_same_v<Kind, KeyFragment> || std::is_same_v<Kind, KeyDigest> ||
    std::is_same_v<Kind, KeyReceipt>;

inline bool is_about_keys(const Post& post) {
  return std::visit([]<typename Kind>(const Kind&) { return KeyPost<Kind>; }, post);
}

/// Of either kind, or null.
inline const Fragment* fragment_in(const Post& post) {
  const auto* fragment = std::get_if<Fragment>(&post);
  return fragment != nullptr ? fragment : std::get_if<KeyFragment>(&post);
}

struct GroupPost {
  /// The group's place in the node's own list.
  int group = 0;
  Post post;

  bool operator==(const GroupPost&) const = default;
};

}  // namespace talkaround::mac
