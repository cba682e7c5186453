#pragma once

#include <span>

#include "mac/format/datagram_messages.hpp"
#include "mac/format/key_messages.hpp"

namespace talkaround::mac {

/// An older fix is sent as this old.
inline constexpr double oldest_fix_s = 1e6;

/// A whole as it is cut into fragments.
struct Packed {
  /// They fill a whole number of fragments.
  Bytes bytes;
  /// Of all its fields. It is the whole's identity.
  std::uint64_t hash = 0;

  int label() const { return static_cast<int>(hash >> (64 - label_bits)); }
  int stream() const { return stream_of(label()); }
  int fragment_count() const { return static_cast<int>(bytes.size() / sizeof(Fragment::Data)); }
};

/// `now` dates a position's fix.
Packed pack(Whole whole, GroupTime now);

Packed pack(KeyWhole whole);

/// Nothing unless these are the very bytes of one whole of this stream.
std::optional<Packed> verify(Bytes bytes, int stream);

/// Nothing if it is cut short, or means nothing.
std::optional<Whole> unpack(const Packed& packed, GroupTime now);

std::optional<KeyWhole> unpack_key_whole(const Packed& packed);

/// For a fix that will be under a minute old when it is sent.
OwnPosition own_position_of(const Whereabouts& place);
Whereabouts whereabouts_of(const OwnPosition& own);

/// Names it in a KeyDigest, and is never 0.
int key_label_of(const Withdrawal& withdrawal);

/// Which of a Digest's buckets an owner's record falls in, and what it adds there by exclusive-or.
struct DigestPart {
  std::size_t bucket;
  std::uint8_t sum;
};

DigestPart digest_part_of(Record record, int salt);

}  // namespace talkaround::mac
