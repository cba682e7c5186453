#pragma once

#include <optional>
#include <span>

#include "core/geo.hpp"
#include "mac/format/messages.hpp"

namespace talkaround::mac {

/// Beacons keep a rhythm of their own, outside any frame.
inline constexpr int beacon_slot = 31;

/// A survey's message. It fills a voice burst, so that it is lost exactly when speech would be.
struct Beacon {
  /// Wraps at 24 bits.
  int sequence = 0;
  int interval_ms = 0;
  /// Whether the sender takes its timing from another beacon.
  bool is_answer = false;
  std::optional<GeoPoint> position;
  /// One peer, and the margin of its latest beacon here. No margin means that it was missed.
  NodeId reported_peer = NodeId::none;
  std::optional<double> reported_margin_db;

  bool operator==(const Beacon&) const = default;
};

Bytes encode_beacon(const Beacon& beacon, std::size_t body_bytes);

/// Nothing if the body is another message's.
std::optional<Beacon> decode_beacon(std::span<const std::uint8_t> body);

}  // namespace talkaround::mac
