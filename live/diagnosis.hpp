#pragma once

#include "mac/security/keyring.hpp"
#include "settings/radio_file.hpp"

namespace talkaround::live {

struct Finding {
  std::string_view kind;
  std::string text;
  /// Empty if all is well.
  std::string remedy;
  /// Of the radio that it concerns. Relays' copies do not say who sent them.
  std::optional<NodeId> sender;
  std::optional<int> bursts;
  std::optional<double> margin_db;
  bool margin_is_bound = false;
  /// How far above this radio's frequency the signal lies.
  std::optional<double> offset_hz;
  std::optional<std::string_view> profile;
};

/// What a node with that file would meet in these samples, and what to do about it. Never empty.
std::vector<Finding> diagnose(std::span<const Sample> samples, const settings::RadioFile& file,
                              const mac::Keys& keys);

}  // namespace talkaround::live
