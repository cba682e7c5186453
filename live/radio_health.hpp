#pragma once

#include <string_view>

namespace talkaround::live {

/// Whether a live radio is on the air, and if not, why.
enum class RadioHealth {
  up,
  /// No samples come, but the driver has not given up. So it is at the start.
  silent,
  lost,
};

/// For people. Empty if it is up.
inline std::string_view cause_of(RadioHealth health) {
  switch (health) {
    case RadioHealth::silent:
      return "the radio is down: it is not delivering samples";
    case RadioHealth::lost:
      return "the radio is down: it has failed or was unplugged";
    default:
      return "";
  }
}

}  // namespace talkaround::live
