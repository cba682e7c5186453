#pragma once

#include "phy/cleaning/running_spectrum.hpp"
#include "phy/received_burst.hpp"

namespace talkaround::phy {

/// Corrects the figures of bursts in a band with carriers, so that the margin is again the further
/// loss that the link could take.
class WhitenedMargin {
 public:
  void correct(ReceivedBurst& burst, const RunningSpectrum& spectrum, const Profile& profile);

 private:
  /// How much more strength the notches have lately taken of a burst. A keyed carrier comes back,
  /// so this also counts against the bursts in its pauses.
  double toll_db_ = 0;
  double toll_sample_ = 0;
};

}  // namespace talkaround::phy
