#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "core/time.hpp"
#include "core/units.hpp"

namespace talkaround::radio {

inline constexpr std::uint16_t hub_protocol_version = 1;
inline constexpr std::string_view default_hub_address = "tcp://127.0.0.1:5600";

/// A radio that hears nothing for this long says hello again, which also brings it back after the
/// hub dropped it or was restarted.
inline constexpr Duration hello_interval = 250ms;

/// A radio's lead may be this much shorter than the hub's. A virtual USRP needs that for the packet
/// that its host has only partly read, and for the zeros before a burst.
inline constexpr Duration lead_allowance = 1250us;

enum class HubFrameType : std::uint16_t {
  // To the hub.
  hello = 1,  ///< `text` is the radio's name, `sample` its transmit lead
  burst = 2,  ///< `samples` to be sent from `sample` on
  ready = 3,  ///< every burst that the samples up to `sample` caused has been handed over
  goodbye = 4,
  // From the hub.
  received = 5,  ///< `samples` from `sample` on
  waiting = 6,   ///< `text` names those that hold the air up, `sample` is its frequency
  refused = 7,   ///< `text` says why
  end = 8,
  // To the hub.
  tune = 9,  ///< `text` is the distance from the air's frequency, in Hz
};

/// One ZeroMQ message between a radio and the hub. docs/loopback.md gives the layout.
struct HubFrame {
  HubFrameType type;
  /// Differs each time that a hub starts, since its sample counts then start afresh.
  std::uint64_t session = 0;
  SampleIndex sample = 0;
  std::vector<Sample> samples;
  std::string text;

  bool operator==(const HubFrame&) const = default;
};

Bytes encode(const HubFrame& frame);

/// Throws a RunError that says what is wrong with the frame.
HubFrame decode_hub_frame(std::span<const std::uint8_t> bytes);

}  // namespace talkaround::radio
