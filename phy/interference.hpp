#pragma once

#include <vector>

namespace talkaround::phy {

/// A tone or a narrow channel.
struct Carrier {
  /// From the receiver's centre frequency.
  double offset_hz;
  /// Of the part of the band in which it is well above the noise.
  double width_hz;
  double level_dbfs;
};

/// What a receiver is removing.
struct Interference {
  std::vector<Carrier> carriers;
  double impulses_per_s = 0;

  bool is_empty() const { return carriers.empty() && impulses_per_s == 0; }
};

}  // namespace talkaround::phy
