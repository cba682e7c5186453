#pragma once

#include <string_view>

namespace talkaround::live {

/// Whether a live radio is on the air, and if not, why.
enum class RadioHealth {
  up,
  /// No samples come, but the driver has not given up. So it is at the start.
  silent,
  lost,
  /// It receives, but is kept from sending.
  muted,
};

inline bool is_receiving(RadioHealth health) {
  return health == RadioHealth::up || health == RadioHealth::muted;
}

/// A radio that is only silent is still worth waiting for.
inline bool is_off_air(RadioHealth health) {
  return health == RadioHealth::lost || health == RadioHealth::muted;
}

/// For people. Empty if it is up.
inline std::string_view cause_of(RadioHealth health) {
  switch (health) {
    case RadioHealth::silent:
      return "the radio is down: it is not delivering samples";
    case RadioHealth::lost:
      return "the radio is down: it has failed or was unplugged";
    case RadioHealth::muted:
      return "the radio only listens: until the node's state can be saved, a nonce might repeat";
    default:
      return "";
  }
}

}  // namespace talkaround::live
