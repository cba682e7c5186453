#pragma once

#include <string>

#include "core/geo.hpp"
#include "mac/format/messages.hpp"

namespace talkaround::mac {

inline constexpr std::size_t longest_text_bytes = 140;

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
  std::optional<Octets> answer;

  bool operator==(const Order&) const = default;
};

enum class Verdict {
  delivered,
  not_authorised,
  not_allowed,
  ordered_by_another,
  /// Its sender never answered the challenge, so this one is never sent.
  unconfirmed,
};

/// A delivery report.
struct Receipt {
  int serial = 0;
  Verdict verdict = Verdict::delivered;

  bool operator==(const Receipt&) const = default;
};

/// Asks the sender of an order to show that it is no recording.
struct Challenge {
  int serial = 0;
  Octets token{};

  bool operator==(const Challenge&) const = default;
};

/// Raises an emergency alert, or cancels it.
struct Alert {
  /// Who is in trouble: the radio that sends it, or a user behind that.
  NodeId sender = NodeId::none;
  bool is_on = true;
  std::optional<GeoPoint> position;

  bool operator==(const Alert&) const = default;
};

/// A place in this list gives the kind on the air.
using Note = std::variant<Receipt, Text, Status, Order, Alert, Challenge>;

/// What travels without a call, in either mode.
struct Datagram {
  /// None for the whole group.
  NodeId destination = NodeId::none;
  /// Wraps at 8 bits. A receipt or a challenge has none of its own.
  int serial = 0;
  Note note;

  bool operator==(const Datagram&) const = default;
};

inline constexpr int fragment_id_bits = 4;

/// As much of a datagram as a signalling burst holds.
struct Fragment {
  NodeId source = NodeId::none;
  int id = 0;
  int attempt = 0;
  int index = 0;
  bool is_last = false;
  Octets data{};

  bool operator==(const Fragment&) const = default;
};

struct GroupFragment {
  /// The group's place in the node's own list.
  int group = 0;
  Fragment fragment;
};

}  // namespace talkaround::mac
