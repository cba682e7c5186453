#pragma once

#include "amplifier/drive.hpp"
#include "phy/profile.hpp"
#include "settings/table_reader.hpp"

namespace talkaround::settings {

struct AmplifierKeys {
  /// Null if there is none.
  std::shared_ptr<const amplifier::Amplifier> amplifier;
  /// These two are of Rapp's model.
  double smoothness = amplifier::Amplifier::usual_smoothness;
  double saturation_dbfs = amplifier::Amplifier::usual_saturation_dbfs;
  bool is_modelled = false;
  amplifier::DriveSettings settings;
  /// Made of all those.
  std::shared_ptr<const amplifier::Drive> drive;
};

/// An `[amplifier]` table, whose keys override the given ones.
AmplifierKeys read_amplifier(TableReader& table, const phy::Profile& profile, AmplifierKeys keys);

/// Throws an InputError if the amplifier cannot give that output.
std::shared_ptr<const amplifier::Drive> drive_for(const phy::Profile& profile,
                                                  const amplifier::Amplifier& amplifier,
                                                  amplifier::DriveSettings settings);

}  // namespace talkaround::settings
