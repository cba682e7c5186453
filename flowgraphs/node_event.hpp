#pragma once

#include <functional>

#include "floor/events.hpp"
#include "mac/station.hpp"
#include "phy/received_burst.hpp"
#include "relay/events.hpp"

namespace talkaround::flowgraphs {

struct BurstSent {
  Instant start;
  int slot;
  mac::Message message;
};

struct Measurement {
  double margin_db;
  double snr_db;
  double cfo_hz;
  double level_dbfs;
};

inline Measurement measurement_of(const phy::ReceivedBurst& burst) {
  return {burst.margin_db, burst.snr_db, burst.cfo_hz, burst.level_dbfs};
}

inline Instant start_of(const phy::ReceivedBurst& burst) {
  return Instant{from_seconds(burst.start_sample / sample_rate_hz)};
}

struct BurstHeard {
  NodeId sender;
  int slot;
  mac::Message message;
  Measurement measurement;
};

struct BurstRejected {
  mac::Rejection reason;
  Measurement measurement;
};

struct FrameSpoken {
  mac::SpurtId spurt;
  int frame;
  Instant spoken;
};

struct FramePlayed {
  mac::SpurtId spurt;
  int frame;
  Instant due;
  bool is_concealed;
  std::optional<relay::Path> route;
};

using NodeEvent = std::variant<BurstSent, BurstHeard, BurstRejected, FrameSpoken, FramePlayed,
                               floor::Event, relay::Event>;

/// Called on the radio's thread, so it must not wait.
using NodeEventHandler = std::function<void(Instant, const NodeEvent&)>;

}  // namespace talkaround::flowgraphs
