#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace talkaround::cli {

struct EnrolArguments {
  /// Each is NAME or NAME=ID.
  std::vector<std::string> radios;
  std::vector<std::string> withdrawers;
  std::string group = "team";
  std::filesystem::path out;
  bool prints_json = false;
};
int enrol(const EnrolArguments& arguments);

struct TracksArguments {
  std::vector<std::filesystem::path> logs;
  std::vector<std::filesystem::path> outs;
  bool overwrites = false;
  bool prints_json = false;
};
int tracks(const TracksArguments& arguments);

}  // namespace talkaround::cli
