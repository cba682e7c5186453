#pragma once

#include <array>
#include <stop_token>
#include <string>

#include "radio/radio.hpp"

namespace talkaround::radio {

enum class Reference { internal, external, gpsdo };

/// The `[radio]` table of a radio file. Each driver takes what applies to it.
struct RadioSettings {
  std::string driver = "uhd";
  /// "key=value,key=value". They must say what kind of device it is, or the driver's library would
  /// search the network by broadcast.
  std::string args;
  std::string stream_args;
  std::string subdev;
  std::string rx_antenna;
  std::string tx_antenna;
  double frequency_hz = 0;
  /// Keeps the DC offset and the oscillator's leakage outside the signal.
  double lo_offset_hz = 500e3;
  /// What to ask of the device. Zero leaves the choice to the driver.
  double device_rate_hz = 0;
  double rx_gain_db = 0;
  double tx_gain_db = 0;
  bool swaps_iq = false;
  Reference clock_source = Reference::internal;
  Reference time_source = Reference::internal;
  Duration lock_timeout = 10s;
  /// Cuts a wait for a lock, or for the air, short.
  std::stop_token stop;

  /// Without it, the transmitter is never even tuned.
  bool may_transmit = false;
  Duration transmit_lead = default_transmit_lead;
  /// How much later than its timestamp a burst shows in the receiver's, through both filter chains.
  Duration pipeline_delay{};
  /// Zeros before a burst let the transmitter settle, and zeros after it flush the filters.
  Duration padding = 100us;
  /// The next burst may be due this soon after one ends, so the zeros after it stop by then. With
  /// none, bursts that follow on from each other are the pieces of one.
  Duration slot_guard = Duration::max();

  /// The hub of an emulated radio, and the site at which it stands there.
  std::string air_address;
  std::optional<std::array<std::uint8_t, 32>> air_key;
  std::string site;
};

/// The value of one key in "key=value,key=value". Empty if it is not there.
std::string device_argument(const std::string& args, std::string_view key);

/// What libuhd calls this program's own virtual USRP. The module has `type=virtual`, and is another
/// copy: it cannot reach an air inside this process, and may be of another release.
inline constexpr std::string_view built_in_usrp_type = "virtual-built-in";

/// With that in place of `type=virtual`.
std::string with_built_in_usrp(const std::string& args);

}  // namespace talkaround::radio
