#pragma once

#include "core/names.hpp"
#include "phy/fm/channel.hpp"
#include "phy/m17/link_setup.hpp"

/// Plain radios: FM and M17, with no keys, no floor and no relays.
namespace talkaround::flowgraphs::plain {

enum class Mode { fm, m17 };

inline constexpr std::array<Named<Mode>, 2> mode_names{{{"fm", Mode::fm}, {"m17", Mode::m17}}};

struct Settings {
  Mode mode = Mode::fm;
  phy::fm::Channel fm;
  /// The station's. M17 cannot send without one.
  std::string callsign;
  std::string destination{phy::m17::broadcast_name};
  int access_number = 0;
  /// The least time between two of an FM bridge's callsigns in Morse.
  Duration identifying_interval = 600s;
};

}  // namespace talkaround::flowgraphs::plain
