#pragma once

#include "mac/format/message_format.hpp"
#include "mac/security/security.hpp"

namespace talkaround::mac {

/// What a burst holds, and in which slot and for which group it goes.
struct Parcel {
  int slot = 0;
  /// The group's place in the node's own list. It means nothing in what goes on the bearer.
  int group = 0;
  Body body;
  /// Not 0 for a copy.
  int step = 0;
  /// The burst as it was heard, if it is one of which copies can be made.
  Bytes sealed;
};

struct SignedParcel {
  /// None for a copy or a Claim.
  NodeId sender;
  Parcel parcel;
};

/// Against the radio's own.
struct Carrier {
  double offset_hz = 0;
  double phase_cycles = 0;

  bool operator==(const Carrier&) const = default;
};

struct Transmission {
  Instant start;
  Parcel parcel;
  Carrier carrier;
};

/// Seals each kind of message with its own key: a group's, or the bearer's that a whole cell
/// shares.
class Keyring {
 public:
  Keyring(NodeId self, std::span<const GroupKey> groups, bool encrypts, Counters counters);

  void set_bearer_key(const GroupKey& key);

  Bytes seal(const Parcel& parcel);
  /// A copy is given the slot of its original, since its own depends on the frame's layout.
  std::variant<SignedParcel, Rejection> open(std::span<const std::uint8_t> payload);

  const Counters& counters() const { return security_.counters(); }

 private:
  std::size_t key_for(const Parcel& parcel) const;

  Security security_;
  std::size_t group_count_;
  bool encrypts_;
};

}  // namespace talkaround::mac
