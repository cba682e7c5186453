#pragma once

#include "experiment/scenario/scenario.hpp"
#include "observe/picture/picture.hpp"

namespace talkaround::experiment {

/// With its nodes where they start.
observe::Picture picture_of(const Scenario& scenario, double window_s);

}  // namespace talkaround::experiment
