#pragma once

#include "survey/coverage/places.hpp"

namespace talkaround::survey {

struct GroundModel {
  Trend trend;
  Shadowing shadowing;
};

/// The likeliest trend and shadowing. It leaves the places' bounds weighed by them.
GroundModel fit_ground(Places& places);

/// The same for the trend alone, from a start that is near.
void refit_trend(Places& places, GroundModel& model);

}  // namespace talkaround::survey
