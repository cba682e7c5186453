#pragma once

#include "core/time.hpp"
#include "settings/setting.hpp"

namespace talkaround::experiment::lab {

inline constexpr int lab_format = 1;

struct LabRadio {
  std::string node;
  std::vector<std::filesystem::path> radio_files;
  /// Empty for this one.
  std::string host;
  /// What the program is called there.
  std::string program;
  std::string where;
};

/// Which radio each of a scenario's nodes runs on, and what lies between them.
struct Lab {
  std::filesystem::path file;
  /// The user's program and its arguments. Empty if the links cannot be set.
  std::vector<std::string> attenuator;
  double max_loss_db = 90;
  std::vector<std::string> ssh{"ssh"};
  /// How long the conductor and a node wait for a sign of each other, before they stop.
  Duration patience = 5s;
  std::vector<LabRadio> radios;

  /// Where the attenuator and ssh run, so that their paths are relative to the file.
  std::filesystem::path folder() const { return std::filesystem::absolute(file).parent_path(); }
};

Lab read_lab(const std::filesystem::path& file);

}  // namespace talkaround::experiment::lab
