#pragma once

#include <string>
#include <tuple>

#include "core/geo.hpp"
#include "mac/format/group_time.hpp"
#include "mac/format/messages.hpp"
#include "mac/format/posts.hpp"

namespace talkaround::mac {

inline constexpr std::size_t longest_text_bytes = 140;
inline constexpr std::size_t longest_author_bytes = 64;

struct Text {
  /// UTF-8.
  std::string text;

  bool operator==(const Text&) const = default;
};

struct Status {
  std::uint16_t code = 0;

  bool operator==(const Status&) const = default;
};

/// Where and how a permanent transmission goes. What is left out stays as configured.
struct Terms {
  /// Names a group by its key.
  std::optional<std::uint16_t> group_tag;
  NodeId callee = NodeId::none;
  /// How far the power stays below the configured one.
  int back_off_db = 0;
  std::optional<std::int64_t> frequency_hz;
  std::optional<Priority> priority;
  /// The speaker is muted, and the microphone's gain raised.
  bool is_quiet = false;

  bool operator==(const Terms&) const = default;
};

enum class Switch { off, on, toggle };

struct Order {
  Switch action = Switch::off;
  /// Not sent with `off`.
  Terms terms;
  /// To its recipient's challenge.
  std::optional<int> answer;

  bool operator==(const Order&) const = default;
};

/// A place in this list gives the kind on the air.
using Note = std::variant<Text, Status, Order>;

inline constexpr int serial_bits = 31;

/// A message: an event that its addressees are to be shown once.
struct Datagram {
  NodeId source = NodeId::none;
  /// None for the whole group.
  NodeId destination = NodeId::none;
  /// The group time at which it was written, in ticks. No two of one source share it.
  int serial = 0;
  Note note;
  /// The wired user who wrote it, if it is not the radio's own.
  std::string author;

  bool operator==(const Datagram&) const = default;
};

inline constexpr int alert_number_bits = 32;
inline constexpr int revision_bits = 15;

/// A record: the state of one radio's or one user's emergency alert. Any holder may pass it on.
struct Alert {
  NodeId sender = NodeId::none;
  bool is_on = true;
  std::optional<GeoPoint> position;
  /// How old the fix is at the moment at which this is handed over. None if it was given by hand.
  std::optional<double> position_age_s;
  /// A wired user's. Empty for a radio.
  std::string name;
  /// Rises with each raising.
  std::int64_t number = 0;
  /// Rises with each later word on the same raising.
  int revision = 0;

  /// A user's identity changes with the order of a service file, so the name stands for it.
  std::pair<std::string, NodeId> owner() const {
    return {name, name.empty() ? sender : NodeId::none};
  }

  bool operator==(const Alert&) const = default;
};

/// The one rule by which every holder merges two records of one owner.
inline bool is_newer(const Alert& alert, const Alert& other) {
  return std::tuple(alert.number, !alert.is_on, alert.revision) >
         std::tuple(other.number, !other.is_on, other.revision);
}

/// A record: where one radio is. Of two, the later fix is the newer.
struct Whereabouts {
  NodeId sender = NodeId::none;
  GeoPoint position;
  /// In whole seconds. For a position that was given by hand, when it was last sent.
  GroupTime fixed;
  bool is_by_hand = false;

  bool operator==(const Whereabouts&) const = default;
};

using Record = std::variant<Alert, Whereabouts>;

/// What fragments add up to.
using Whole = std::variant<Datagram, Alert, Whereabouts>;

}  // namespace talkaround::mac
