#pragma once

#include "flowgraphs/profile.hpp"
#include "settings/table_reader.hpp"

namespace talkaround::settings {

/// From a table that has all its keys, but for `name` and `base`. It is not yet measured or
/// described. `foreign` is the waveform of a stored profile, which names no file. Throws an
/// InputError with the reason, and the nearest value that would work.
flowgraphs::Profile read_profile_keys(TableReader& file,
                                      std::shared_ptr<const phy::ForeignWaveform> foreign);

struct ProfileKey {
  std::string key;
  /// As TOML.
  std::string value;
  /// It would have this value if it were left out.
  bool is_worked_out = false;
};

/// All that `read_profile_keys` takes, but for the plug-in's file.
std::vector<ProfileKey> keys_of(const flowgraphs::Profile& profile);

/// Those keys on one line, with the digest of any plug-in.
std::string description_of(const flowgraphs::Profile& profile);

}  // namespace talkaround::settings
