#pragma once

#include <filesystem>
#include <map>
#include <set>
#include <vector>

namespace talkaround::experiment::sweep {

/// Digests of all that a sweep's results depend on, besides its plan.
struct Inputs {
  std::string program;
  /// By absolute path. Empty for a file that cannot be read.
  std::map<std::string, std::string> files;

  static Inputs of(const std::filesystem::path& program,
                   const std::set<std::filesystem::path>& files);

  /// The names of those that are different now.
  std::vector<std::string> changes(const std::filesystem::path& present_program) const;
};

}  // namespace talkaround::experiment::sweep
