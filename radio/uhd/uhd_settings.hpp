#pragma once

#include <stop_token>
#include <string>

#include "radio/radio.hpp"

namespace talkaround::radio {

enum class Reference { internal, external, gpsdo };

struct UhdSettings {
  /// Must give a `type`, without which UHD would look for radios by broadcast.
  std::string args;
  std::string subdev;
  std::string rx_antenna;
  std::string tx_antenna;
  double frequency_hz = 0;
  /// Keeps the DC offset and the oscillator's leakage outside the signal.
  double lo_offset_hz = 500e3;
  double rx_gain_db = 0;
  double tx_gain_db = 0;
  Reference clock_source = Reference::internal;
  Reference time_source = Reference::internal;
  Duration lock_timeout = 10s;
  /// Cuts a wait for a lock short.
  std::stop_token stop;

  /// Without it, the transmitter is never even tuned.
  bool may_transmit = false;
  Duration transmit_lead = default_transmit_lead;
  /// How much later than its timestamp a burst shows in the receiver's, through both filter chains.
  Duration pipeline_delay{};
  /// Zeros before a burst let the transmitter settle, and zeros after it flush the filters.
  Duration padding = 100us;
};

/// The value of one key in UHD's "key=value,key=value". Empty if it is not there.
std::string device_argument(const std::string& args, const std::string& key);

}  // namespace talkaround::radio
