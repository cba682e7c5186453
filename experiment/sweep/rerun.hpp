#pragma once

#include "experiment/sweep/plan.hpp"

namespace talkaround::experiment::sweep {

/// Shell commands that run a sweep's jobs again in full, from any folder. They read a copy of the
/// scenario, since the user's own file may be edited after the sweep.
class Reruns {
 public:
  /// Writes that copy.
  Reruns(const Folder& folder, std::filesystem::path program);

  /// It lacks only `--seed N`.
  std::string command_for(int point) const;

 private:
  using Assignments = std::vector<std::pair<std::string, std::string>>;

  /// Makes the files that the setting names independent of where the copy and the shell are.
  void pin_files(const settings::Setting& setting, const std::string& key,
                 Assignments& assignments) const;

  const Folder& folder_;
  std::filesystem::path program_;
  std::filesystem::path scenario_;
};

}  // namespace talkaround::experiment::sweep
