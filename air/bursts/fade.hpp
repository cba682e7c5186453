#pragma once

#include "air/channel.hpp"

namespace talkaround::air {

/// What a channel does to the power of one burst, against its mean.
struct Fade {
  double mean_gain = 1;
  /// Of a steady burst that carries as much information. A dip costs more than a peak gives back.
  double effective_gain = 1;
};

/// At how many instants the channel must be looked at, to follow it through a burst.
int looks_in(const Channel& channel, double from_s, double duration_s);

Fade fade_of(const Channel& channel, double from_s, double duration_s, double bandwidth_hz);

}  // namespace talkaround::air
