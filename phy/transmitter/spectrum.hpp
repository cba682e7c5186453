#pragma once

#include "phy/profile.hpp"

namespace talkaround::phy {

/// The mean spectrum of a profile's voice bursts, ramps included, as they leave the modulator.
class BurstSpectrum {
 public:
  explicit BurstSpectrum(const Profile& profile);

  /// The power in a band beside the carrier, over the whole power.
  double band_power_dbc(double centre_hz, double width_hz) const;
  /// The width about the carrier that holds 99% of the power.
  double occupied_bandwidth_hz() const;

 private:
  /// Each bin's share of the power, from 0 Hz up and round.
  std::vector<double> shares_;
};

}  // namespace talkaround::phy
