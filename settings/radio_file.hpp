#pragma once

#include "flowgraphs/node_settings.hpp"
#include "radio/drivers/drivers.hpp"
#include "settings/key_file.hpp"
#include "settings/roster.hpp"
#include "settings/setting.hpp"
#include "settings/web_settings.hpp"
#include "voice/live_audio.hpp"

namespace talkaround::settings {

inline constexpr int radio_file_format = 1;

/// Turns levels in dBFS into what the user is shown.
struct LevelScale {
  double offset_db = 0;
  std::string_view unit = "dBFS";
};

/// One or more radio files, stacked and checked. Any key may be missing until a command needs it.
struct RadioFile {
  radio::RadioSettings radio;
  radio::RadioTraits traits;
  LevelScale levels;

  /// All but the keys.
  flowgraphs::NodeSettings node;
  std::string name;
  /// One for each group, which is named after it. The node's own comes first.
  std::vector<std::filesystem::path> key_files;
  std::optional<std::filesystem::path> channel_key_file;
  std::filesystem::path state_folder;
  voice::AudioPort microphone;
  voice::AudioPort speaker;
  bool plays_tones = false;
  /// An input device, and the name of its key if not any will do.
  std::optional<std::filesystem::path> button;
  std::string button_key;
  WebSettings web;
  Roster roster;

  std::vector<std::string> warnings;

  /// A radio with no device, as the loopback, needs neither a frequency nor leave to transmit.
  bool has_device() const { return radio::driver_of(radio).has_device(); }
  bool is_virtual_usrp() const { return radio::device_argument(radio.args, "type") == "virtual"; }
  bool may_transmit() const { return !has_device() || radio.may_transmit; }

  std::vector<KeyFile> read_keys() const;

  // Each throws an InputError that says what to add.
  void require_radio() const;
  void require_transmitter() const;
  void require_identity() const;
};

RadioFile read_radio_file(const Setting& root);

/// Later files override earlier ones.
Setting stack_files(const std::vector<std::filesystem::path>& files);

}  // namespace talkaround::settings
