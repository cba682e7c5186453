#pragma once

#include "phy/cleaning/running_spectrum.hpp"
#include "phy/received_burst.hpp"

namespace talkaround::phy {

/// Corrects the figures of a burst that came through notches. Their distortion shrinks with the
/// burst, so it is no noise, and yet a weak burst needs more strength to get through them. The
/// margin is then again the further loss that the link could take.
void allow_for_notches(ReceivedBurst& burst, const RunningSpectrum& spectrum,
                       const Profile& profile);

}  // namespace talkaround::phy
