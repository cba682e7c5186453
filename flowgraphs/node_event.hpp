#pragma once

#include <functional>

#include "floor/events.hpp"
#include "floor/permanent_transmit.hpp"
#include "flowgraphs/control_events.hpp"
#include "mac/security/envelope.hpp"
#include "mac/security/parcel.hpp"
#include "messaging/events.hpp"
#include "phy/interference.hpp"
#include "phy/narrowband/reception.hpp"
#include "phy/received_burst.hpp"
#include "relay/events.hpp"

namespace talkaround::flowgraphs {

struct BurstSent {
  Instant start;
  mac::Parcel parcel;
  mac::Tag tag{};
};

/// It never found a slot.
struct BurstExpired {
  mac::Parcel parcel;
};

struct Measurement {
  double margin_db;
  double snr_db;
  double cfo_hz;
  double level_dbfs;
  /// The receiver was overloaded, so none of these can be trusted.
  bool is_clipped = false;
};

inline Measurement measurement_of(const phy::ReceivedBurst& burst, bool is_clipped = false) {
  return {burst.margin_db, burst.snr_db, burst.cfo_hz, burst.level_dbfs, is_clipped};
}

inline Instant start_of(const phy::ReceivedBurst& burst) {
  return Instant{from_seconds(burst.start_sample / sample_rate_hz)};
}

struct BurstHeard {
  NodeId sender;
  mac::Parcel parcel;
  Measurement measurement;
  /// By these two, the logs of different radios are put on one clock.
  Instant start{};
  mac::Tag tag{};
};

struct BurstRejected {
  mac::Rejection reason;
  Measurement measurement;
};

/// The receiver is overloaded. It comes at most once a second.
struct Clipped {
  /// Since the node was switched on.
  std::int64_t samples;
};

/// Something on the air that only an operator can mend.
struct AirWarning {
  enum class Kind { shared_id, older_release, stale_traffic, undecoded };

  /// While its cause lasts, it comes again after this long.
  static constexpr Duration interval = 60s;

  Kind kind;
  /// The identity in question, which may be the node's own, or none.
  NodeId sender;

  auto operator<=>(const AirWarning&) const = default;  // NOLINT(modernize-use-nullptr)
};

struct FrameSpoken {
  mac::SpurtId spurt;
  int frame;
  Instant spoken;
};

enum class Delivery { broadcast, unicast };

/// How speech arrives: not yet known, along a path in direct mode, or from a control node.
using Route = std::variant<std::monostate, relay::Path, Delivery>;

struct SpeechSource {
  mac::SpurtId spurt;
  int group = 0;
  bool is_individual = false;
  Route route;
  mac::Priority priority = mac::Priority::normal;
  /// How often its talker has begun again.
  int take = 0;
};

struct FramePlayed {
  SpeechSource source;
  int frame;
  Instant due;
  bool is_concealed;
};

struct ModeChanged {
  bool is_on_network;
};

/// What came of an order to switch permanent transmit.
struct OrderJudged {
  /// None for the node's own user.
  NodeId from;
  mac::Verdict verdict;
};

struct Tuned {
  std::int64_t frequency_hz;
};

/// A press that the node could not even try to serve.
struct IgnoredPress {
  floor::Intent intent;
};

/// What a control node does for a wired user, who counts as a node of its own.
struct UserEvent {
  NodeId user;
  std::variant<floor::Intent, floor::Event, FrameSpoken> event;
};

/// From a wired user to an arbiter.
struct WiredMessage {
  NodeId user;
  int group;
  mac::cell::Message message;
};

/// An FM or M17 radio begins to play a transmission, or has heard all of one.
struct PlainReception {
  phy::narrowband::Reception reception;
  Instant start;
  bool is_over;
};

/// An Intent stands for a press. Interference comes each second while there is some, and once more.
using NodeEvent = std::variant<BurstSent, BurstHeard, BurstRejected, FrameSpoken, FramePlayed,
                               floor::Intent, floor::Event, relay::Event, ModeChanged, OrderJudged,
                               floor::PermanentState, Tuned, messaging::MessageEvent, ControlEvent,
                               IgnoredPress, UserEvent, WiredMessage, Clipped, phy::Interference,
                               messaging::AlertState, AirWarning, BurstExpired, PlainReception>;

/// Called on the radio's thread, so it must not wait.
using NodeEventHandler = std::function<void(Instant, const NodeEvent&)>;

}  // namespace talkaround::flowgraphs
