#pragma once

#include <string>
#include <vector>

namespace talkaround::radio {

/// Both ends are allowed.
struct Limits {
  double low;
  double high;
};

/// What is known of a kind of radio while none is present. The defaults allow anything, and leave
/// the refusal to the radio itself.
struct RadioTraits {
  /// With its article, for a message.
  std::string name = "this radio";
  Limits frequency_hz{0, 1e12};
  Limits rx_gain_db{0, 100};
  Limits tx_gain_db{0, 100};
  /// Empty if they are not known.
  std::vector<std::string> rx_antennas;
  std::vector<std::string> tx_antennas;
  /// The port that never transmits, where another does both.
  std::string receive_only_antenna;
  /// Whether the port that does both is switched over for each burst.
  bool switches_antenna = true;
  /// Without it a burst cannot be sent in its slot, so the radio can only listen.
  bool has_hardware_time = true;
  bool is_emulated = false;
};

/// Why a radio with no hardware time is refused as a transmitter.
inline std::string only_listens(const std::string& name) {
  return name +
         " has no hardware time, so it cannot send a burst in its slot. It can only listen: use "
         "`node` with transmit = false, or `survey listen`";
}

}  // namespace talkaround::radio
