#pragma once

#include "mac/format/message_format.hpp"

namespace talkaround::mac {

/// A cell's slots are numbered from here, so that even a burst that cannot be opened shows its
/// mode.
inline constexpr int first_cell_slot = 16;

/// In place of a group, for what goes under the channel key.
inline constexpr int whole_channel = -1;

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
  /// Set if the node sends copies of its own burst, which must all bear one time.
  std::optional<Instant> first_sent;
};

struct SignedParcel {
  /// None for a copy, and under the channel key.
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

enum class Rejection {
  other_version,
  /// Another group's, or forged: the two cannot be told apart.
  other_key,
  other_encryption,
  replayed,
  /// Its own burst, leaked from its transmitter into its receiver or copied by a relay.
  own_echo,
  own_identity,
  unknown_message,
  /// A copy of a burst that has just been accepted.
  duplicate,
  /// Its time is far from the node's own.
  stale,
  /// The same of a Clock, which is how two times are settled, and so no fault.
  other_time,
};

}  // namespace talkaround::mac
