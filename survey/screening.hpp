#pragma once

#include "survey/direction.hpp"

namespace talkaround::survey {

/// The one step between a survey's rows and any figure. It takes the position from a row whose fix
/// is wrong, removes a row whose level is no measurement, and notes in the direction what it did
/// and what the rest cannot tell.
void screen(Direction& direction);

}  // namespace talkaround::survey
